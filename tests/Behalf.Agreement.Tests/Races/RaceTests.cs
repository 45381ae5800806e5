using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Agreement.Tests;

public sealed class RaceTests : RaceTest
{
    private const int Attempts = 150;

    // The database itself notes who owned the row at the moment of each write. A writer signs with its id in Code.
    private const string NoteWritesOnPostgres = """
        CREATE TABLE writes (writer int, owner int);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN INSERT INTO writes VALUES (split_part(NEW."Code", ' ', 1)::int, OLD."OwnerId"); RETURN NEW; END $$;
        CREATE TRIGGER note AFTER UPDATE OF "Code" ON "Tickets" FOR EACH ROW EXECUTE FUNCTION note();
        """;

    private const string NoteWritesOnMariaDb = """
        CREATE TABLE writes (writer int, owner int);
        CREATE TRIGGER note AFTER UPDATE ON Tickets FOR EACH ROW
        INSERT INTO writes SELECT SUBSTRING_INDEX(NEW.Code, ' ', 1), OLD.OwnerId FROM DUAL WHERE NOT NEW.Code <=> OLD.Code;
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task No_write_of_a_former_owner_lands_while_rows_keep_changing_hands(bool repeatableRead)
    {
        Seed(new Ticket { Id = 1, OwnerId = 1 }, new Ticket { Id = 2, OwnerId = 2 });
        await using Desk manager = OpenPlain();
        await manager.Database.ExecuteSqlRawAsync(
            Database == TestDatabase.Postgres ? NoteWritesOnPostgres : NoteWritesOnMariaDb);

        Task<int[]> writers = Task.WhenAll(Enumerable.Range(0, 6)
            .Select(writer => Task.Run(() => WriteAsync(userId: 1 + (writer % 2), loads: writer < 4, repeatableRead))));
        for (int turn = 0; !writers.IsCompleted; turn++)
        {
            int id = 1 + (turn % 2);
            await manager.Tickets.Where(t => t.Id == id)
                .ExecuteUpdateAsync(set => set.SetProperty(t => t.OwnerId, t => 3 - t.OwnerId));
            await Task.Delay(1);
        }

        string writerLessOwner = Sql("""SELECT CAST(writer - owner AS int) AS "Value" FROM writes""");
        List<int> differences = await manager.Database.SqlQueryRaw<int>(writerLessOwner).ToListAsync();
        Assert.Equal((await writers).Sum(), differences.Count);
        Assert.InRange(differences.Count, 1, (6 * Attempts) - 1);
        Assert.All(differences, difference => Assert.Equal(0, difference));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_save_that_waits_behind_a_reassignment_is_refused(bool repeatableRead)
    {
        Seed(new Ticket { Id = 1, OwnerId = 1 });
        await using Desk manager = OpenPlain();
        await manager.Database.BeginTransactionAsync();
        await manager.Tickets.ExecuteUpdateAsync(set => set.SetProperty(t => t.OwnerId, 2));

        // The old owner writes its own id back, so the new row passes, and only a check under the lock can refuse it.
        Task<Exception?> save = Task.Run(async () =>
        {
            using IDisposable owner = AsUser(1);
            await using Desk db = Open();
            await using IDbContextTransaction? transaction = await BeginAsync(db, repeatableRead);
            Assert.Equal(1, await db.Tickets.Select(t => t.OwnerId).SingleAsync());
            db.Update(new Ticket { Id = 1, OwnerId = 1, Edits = 1 });
            return await SaveAsync(db, transaction);
        });
        await WaitUntilBlockedAsync(save);
        await manager.Database.CommitTransactionAsync();

        Exception? failure = await save;
        Assert.True(IsRefusal(failure, repeatableRead), $"The save ended with: {failure}");
        Assert.Equal(2, (await manager.Tickets.SingleAsync()).OwnerId);
    }

    [Theory]
    [InlineData("update")]
    [InlineData("post")]
    [InlineData("delete")]
    public async Task A_row_that_changed_hands_since_the_snapshot_is_not_written(string way)
    {
        Seed(new Ticket { Id = 1, OwnerId = 1 });
        using IDisposable owner = AsUser(1);
        await using Desk db = Open();
        await using IDbContextTransaction? transaction = await BeginAsync(db, repeatableRead: true);
        Ticket ticket = await db.Tickets.SingleAsync();
        await using Desk manager = OpenPlain();
        await manager.Tickets.ExecuteUpdateAsync(set => set.SetProperty(t => t.OwnerId, 2));

        ticket.Edits = 1;
        if (way != "update")
        {
            db.Entry(ticket).State = way == "post" ? EntityState.Modified : EntityState.Deleted;
        }

        Exception? failure = await SaveAsync(db, transaction);
        Assert.True(IsRefusal(failure, repeatableRead: true), $"The save ended with: {failure}");
        Ticket stored = await manager.Tickets.SingleAsync();
        Assert.Equal((2, 0), (stored.OwnerId, stored.Edits));
    }

    [Fact]
    [OnDatabases(TestDatabase.MariaDb)]
    public async Task History_has_the_current_old_value_and_not_the_snapshots()
    {
        Seed(new Ticket { Id = 1, OwnerId = 1, Code = "first" });
        using IDisposable owner = AsUser(1);
        await using Desk db = Open();
        await using IDbContextTransaction? transaction = await BeginAsync(db, repeatableRead: true);
        Ticket ticket = await db.Tickets.SingleAsync();
        await using Desk other = OpenPlain();
        await other.Tickets.ExecuteUpdateAsync(
            set => set.SetProperty(t => t.Code, "second").SetProperty(t => t.Edits, 7));

        ticket.Code = "third";
        Assert.Null(await SaveAsync(db, transaction));
        Assert.Equal([new("Code", "second", "third")], Assert.Single(await db.HistoryOfAsync(ticket)).Changes);
    }

    [Fact]
    public async Task The_query_that_reads_a_row_for_the_locked_route_also_holds_it()
    {
        Seed(new Ticket { Id = 1, OwnerId = 1, Code = "first" });
        await using Desk manager = OpenPlain();
        await manager.Database.BeginTransactionAsync();
        await manager.Tickets.ExecuteUpdateAsync(set => set.SetProperty(t => t.Code, "second"));

        // A row that replaces another always takes the locked route.
        using IDisposable owner = AsUser(1);
        await using Desk db = Open();
        db.Remove(await db.Tickets.SingleAsync());
        Ticket successor = db.Add(new Ticket { Id = 1, OwnerId = 1, Code = "third" }).Entity;
        Task save = db.SaveChangesAsync();
        await WaitUntilBlockedAsync(save);
        await manager.Database.CommitTransactionAsync();
        await save;

        using IDisposable system = Current.AsSystem("test");
        HistoryEntry deletion = Assert.Single(await db.HistoryFeedAsync(), entry => entry.Access == Access.Delete);
        Assert.Contains(new("Code", "second", null), deletion.Changes);
        Assert.Equal("third", successor.Code);
    }

    [Fact]
    public async Task A_save_that_waits_for_another_comes_after_it_in_the_history()
    {
        Seed(new Ticket { Id = 1, OwnerId = 1 });
        using IDisposable owner = AsUser(1);
        await using Desk first = Open();
        await using Desk second = Open();
        await using IDbContextTransaction transaction = await first.Database.BeginTransactionAsync();
        await first.Database.ExecuteSqlRawAsync(Sql("""UPDATE "Tickets" SET "Edits" = "Edits" WHERE "Id" = 1"""));
        (await second.Tickets.SingleAsync()).Code = "second";
        Task waiting = second.SaveChangesAsync();
        await WaitUntilBlockedAsync(waiting);

        Ticket ticket = await first.Tickets.SingleAsync();
        ticket.Edits = 1;
        await first.SaveChangesAsync();
        await transaction.CommitAsync();
        await waiting;

        IEnumerable<HistoryEntry> entries = (await first.HistoryOfAsync(ticket)).OrderBy(entry => entry.Id);
        Assert.Equal(["Edits", "Code"], entries.Select(entry => Assert.Single(entry.Changes).Field));
    }

    /// <summary>Commits after a refusal too, so that whatever the refusal failed to undo would show.</summary>
    private static async Task<Exception?> SaveAsync(Desk db, IDbContextTransaction? transaction)
    {
        Exception? failure = await Record.ExceptionAsync(() => db.SaveChangesAsync());
        if (transaction is not null && failure is null or AccessDeniedException)
        {
            await transaction.CommitAsync();
        }

        return failure;
    }

    private async Task WaitUntilBlockedAsync(Task save)
    {
        await using Desk observer = OpenPlain();
        await Blocking.WaitAsync(observer, Database, save);
    }

    /// <summary>Saves loaded rows or stubs, which take different routes, and returns how many saves succeeded.</summary>
    private async Task<int> WriteAsync(int userId, bool loads, bool repeatableRead)
    {
        using IDisposable owner = AsUser(userId);
        int saved = 0;
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            await using Desk db = Open();
            await using IDbContextTransaction? transaction = await BeginAsync(db, repeatableRead);
            int id = 1 + (attempt % 2);

            // The query also fixes the transaction's snapshot.
            Ticket loaded = await db.Tickets.AsNoTracking().SingleAsync(t => t.Id == id);
            db.Attach(loads ? loaded : new Ticket { Id = id }).Entity.Code = $"{userId} {Guid.NewGuid()}";
            Exception? failure = await SaveAsync(db, transaction);
            Assert.True(failure is null || IsRefusal(failure, repeatableRead), failure?.ToString());
            saved += failure is null ? 1 : 0;
        }

        return saved;
    }
}

using Behalf.Agreement.Tests.Everyday;
using Microsoft.Extensions.Logging;

namespace Behalf.Agreement.Tests;

/// <summary>Races against saves whose rules go through a relation, and so stand in the write's own WHERE.</summary>
[OnDatabases(TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class RelationRaceTests
{
    private const int Attempts = 100;

    // The database itself notes on which board a card lay at the moment of each write.
    private const string NoteWritesOnPostgres = """
        CREATE TABLE writes (board int);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN INSERT INTO writes VALUES (OLD."BoardId"); RETURN NEW; END $$;
        CREATE TRIGGER note AFTER UPDATE OF "Text" ON "Cards" FOR EACH ROW EXECUTE FUNCTION note();
        """;

    private const string NoteWritesOnMariaDb = """
        CREATE TABLE writes (board int);
        CREATE TRIGGER note AFTER UPDATE ON Cards FOR EACH ROW
        INSERT INTO writes SELECT OLD.BoardId FROM DUAL WHERE NEW.Text <> OLD.Text;
        """;

    [Theory]
    [InlineData(Extras.None)]
    [InlineData(Extras.History | Extras.Stamps | Extras.CardsLookUp)]
    public async Task No_write_lands_on_a_child_while_it_lies_under_a_hidden_parent(Extras extras)
    {
        using var host = new KanbanHost(extras);
        host.Seed();
        await using KanbanDb manager = host.OpenPlain();
        await manager.Database.ExecuteSqlRawAsync(
            host.Store.Database == TestDatabase.Postgres ? NoteWritesOnPostgres : NoteWritesOnMariaDb);

        Task<int[]> writers = Task.WhenAll(Enumerable.Range(0, 3).Select(way => Task.Run(() => WriteAsync(host, way))));
        while (!writers.IsCompleted)
        {
            await manager.Cards.Where(c => c.Id == 1).ExecuteUpdateAsync(set => set.SetProperty(c => c.BoardId, c => 3 - c.BoardId));
            await Task.Delay(1);
        }

        List<int> boards = await manager.Database.SqlQueryRaw<int>(host.Store.Sql("""SELECT board AS "Value" FROM writes""")).ToListAsync();
        Assert.Equal((await writers).Sum(), boards.Count);
        Assert.InRange(boards.Count, 1, (3 * Attempts) - 1);
        Assert.All(boards, board => Assert.Equal(1, board));
    }

    [Theory]
    [InlineData("edit")]
    [InlineData("member")]
    [InlineData("post")]
    [InlineData("delete")]
    public async Task A_save_that_waits_behind_a_revocation_on_its_row_is_refused(string way)
    {
        using var host = new KanbanHost(Extras.None);
        host.Seed();
        await using KanbanDb manager = host.OpenPlain();
        await manager.Database.BeginTransactionAsync();
        await manager.Boards.Where(b => b.Id == 1).ExecuteUpdateAsync(set => set.SetProperty(b => b.Closed, b => b.Closed));
        await manager.Seats.Where(s => s.UserId == 1).ExecuteDeleteAsync();

        Task save = Task.Run(async () =>
        {
            using IDisposable colleague = Current.As(Colleague.WithId(1));
            await using KanbanDb db = host.Open();
            Board board = await db.Boards.SingleAsync();
            _ = way switch
            {
                "edit" => board.Title = "late",
                "member" => board.Cover!.Caption = "late",
                _ => (object)(db.Entry(board).State = way == "post" ? EntityState.Modified : EntityState.Deleted),
            };
            await db.SaveChangesAsync();
        });

        await using KanbanDb observer = host.OpenPlain();
        await Blocking.WaitAsync(observer, host.Store.Database, save);
        await manager.Database.CommitTransactionAsync();

        await Assert.ThrowsAsync<AccessDeniedException>(() => save);
    }

    [Fact]
    public async Task A_parent_that_another_save_holds_neither_stops_nor_alarms_an_edit_of_its_child()
    {
        List<string> errors = [];
        using ILoggerFactory logs = LoggerFactory.Create(log => log.AddProvider(new ErrorLog(errors)));
        using var host = new KanbanHost(
            Extras.None, configure: options => options.UseLoggerFactory(logs).LogTo(errors.Add, LogLevel.Error));
        host.Seed();
        await using KanbanDb manager = host.OpenPlain();
        await manager.Database.BeginTransactionAsync();
        await manager.Boards.ExecuteUpdateAsync(set => set.SetProperty(b => b.Title, "held"));
        await manager.Seats.ExecuteUpdateAsync(set => set.SetProperty(s => s.IsAdmin, true));

        using IDisposable colleague = Current.As(Colleague.WithId(1));
        await using KanbanDb db = host.Open();
        (await db.Cards.SingleAsync(c => c.Id == 1)).Text = "meanwhile";
        Assert.Equal(1, await db.SaveChangesAsync());
        db.Remove(await db.Cards.SingleAsync(c => c.Id == 2));
        Assert.Equal(1, db.SaveChanges());

        Assert.Empty(errors);
    }

    [Fact]
    public async Task Saves_of_parents_and_of_their_children_do_not_deadlock()
    {
        using var host = new KanbanHost(Extras.Stamps);
        host.Seed();

        int[] written = await Task.WhenAll(Enumerable.Range(0, 6).Select(writer => Task.Run(async () =>
        {
            using IDisposable colleague = Current.As(Colleague.WithId(1));
            int rows = 0;
            for (int save = 0; save < Attempts / 2; save++)
            {
                // Plain EF Core must be no deadlock's victim either.
                await using KanbanDb db = writer < 4 ? host.Open() : host.OpenPlain();
                Card card = await db.Cards.Include(c => c.Board).SingleAsync(c => c.Id == 1);
                card.Text = Guid.NewGuid().ToString();
                card.Board!.Title = writer % 2 == 0 ? card.Text : card.Board.Title;
                rows += await db.SaveChangesAsync();
            }

            return rows;
        })));

        Assert.Equal(9 * Attempts / 2, written.Sum());
    }

    /// <summary>Edits the card as loaded, as a stub or as a posted copy, and returns how many saves succeeded.</summary>
    private static async Task<int> WriteAsync(KanbanHost host, int way)
    {
        using IDisposable colleague = Current.As(Colleague.WithId(1));
        int saved = 0;
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            await using KanbanDb db = host.Open();
            Card? card = way == 0 ? await db.Cards.SingleOrDefaultAsync(c => c.Id == 1) : new Card { Id = 1, BoardId = 1 };
            if (card is not null)
            {
                (way == 2 ? db.Update(card) : db.Attach(card)).Entity.Text = Guid.NewGuid().ToString();
                Exception? failure = await Record.ExceptionAsync(() => db.SaveChangesAsync());
                Assert.True(failure is null or AccessDeniedException, failure?.ToString());
                saved += failure is null ? 1 : 0;
            }
        }

        return saved;
    }

    private sealed class ErrorLog(List<string> errors) : ILoggerProvider, ILogger
    {
        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            errors.Add(formatter(state, exception));

        public void Dispose()
        {
        }
    }
}

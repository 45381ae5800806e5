using System.Transactions;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Agreement.Tests.Everyday;

/// <summary>A rule in the WHERE of a write must give the verdict that reading the row before and after would.</summary>
[OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class InlineCheckTests : IDisposable
{
    private readonly IDisposable _colleague = Current.As(Colleague.WithId(1));
    private KanbanHost? _host;

    public void Dispose()
    {
        _colleague.Dispose();
        _host?.Dispose();
    }

    [Fact]
    public async Task A_seat_that_was_taken_away_since_the_load_stops_the_edit()
    {
        await using KanbanDb db = Start(Extras.History).Open();
        (await db.Cards.SingleAsync(c => c.Id == 1)).Text = "late";
        (await db.Boards.SingleAsync()).Cover!.Caption = "late";
        await Plain(plain => plain.Seats.Where(s => s.UserId == 1).ExecuteDeleteAsync());

        Assert.True((await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync())).IsHidden);
        Assert.Equal(0, await Plain(plain => plain.Cards.CountAsync(c => c.Text == "late" || c.Board!.Cover!.Caption == "late")));
    }

    [Fact]
    public async Task A_forged_parent_does_not_open_a_hidden_child()
    {
        await using KanbanDb db = Start(Extras.None).Open();
        db.Attach(new Card { Id = 3, BoardId = 1 }).Entity.Text = "taken";

        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
        Assert.Equal(0, await Plain(plain => plain.Cards.CountAsync(c => c.Text == "taken")));
    }

    [Fact]
    public async Task A_rule_that_reads_siblings_sees_them_as_they_were_before_the_save()
    {
        await using KanbanDb db = Start(Extras.Siblings).Open();
        (await db.Cards.SingleAsync(c => c.Id == 1)).Cost = 1m;
        await db.SaveChangesAsync();

        (await db.Cards.SingleAsync(c => c.Id == 1)).Text = "locked";
        await db.SaveChangesAsync();
        (await db.Cards.SingleAsync(c => c.Id == 2)).Cost = 1m;
        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
    }

    [Fact]
    public async Task An_earlier_statement_of_the_save_cannot_earn_a_later_one_its_right()
    {
        KanbanHost host = Start(Extras.AdminFields | Extras.Owners);
        await using KanbanDb db = host.Open();

        // Only a board's owner may set a due date, and boards are written before cards.
        Card card = await db.Cards.Include(c => c.Board).SingleAsync(c => c.Id == 1);
        (card.Board!.OwnerId, card.Due) = (1, null);

        Assert.Equal("Due", (await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync())).Field);
    }

    [Fact]
    public async Task A_later_statement_of_the_save_cannot_take_away_the_right_that_the_new_row_needs()
    {
        await using KanbanDb db = Start(Extras.None).Open();
        Board board = await db.Boards.Include(b => b.Seats).SingleAsync();
        board.Title = "left";
        board.Seats.Single(s => s.UserId == 1).UserId = 3;

        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
    }

    [Fact]
    public async Task A_new_parent_whose_seats_are_all_others_is_refused()
    {
        await using KanbanDb db = Start(Extras.None).Open();
        db.Add(new Board { Seats = { new() { UserId = 2 } }, Cards = { new() } });

        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
        Assert.Equal(2, await Plain(plain => plain.Boards.CountAsync()));
    }

    [Fact]
    public async Task Each_of_several_checks_in_one_batch_has_its_own_values()
    {
        await using KanbanDb db = Start(Extras.ListedBoards | Extras.ClosedBoards).Open();
        Board board = await db.Boards.Include(b => b.Cards).SingleAsync();
        board.Title = "both";
        board.Cards.ForEach(card => card.Text = "both");

        string[] trips = await _host!.Trips.DuringAsync(() => db.SaveChangesAsync());

        Assert.All(trips, trip => Assert.False(trip.StartsWith("SELECT", StringComparison.Ordinal), trip));
        Assert.Equal(2, await Plain(plain => plain.Cards.CountAsync(c => c.Text == "both" && c.Board!.Title == "both")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public async Task Checked_statements_may_span_batches(int batchSize)
    {
        await using KanbanDb db = Start(Extras.History, options => WithBatchSize(options, batchSize)).Open();
        db.AddRange(Enumerable.Range(0, 20).Select(_ => new Card { BoardId = 1 }));
        await db.SaveChangesAsync();
        (await db.Cards.ToListAsync()).ForEach(card => card.Text = "all");

        Assert.Equal(22, await db.SaveChangesAsync());

        (await db.Cards.ToListAsync()).ForEach(card => card.Text = "none");
        await Plain(plain => plain.Cards.Where(c => c.Id == 23).ExecuteUpdateAsync(set => set.SetProperty(c => c.BoardId, 2)));
        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
        Assert.Equal(22, await Plain(plain => plain.Cards.CountAsync(c => c.Text == "all")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [OnDatabases(TestDatabase.Postgres)]
    public async Task A_view_that_the_model_takes_for_a_table_can_still_be_written(bool inScope)
    {
        // Hosts with equal policies share what they learn of a table, so each run has policies of its own.
        KanbanHost host = Start(Extras.HiddenFields | (inScope ? Extras.DueLimit : Extras.CostLimit));
        await Plain(plain => plain.Database.ExecuteSqlRawAsync(
            """ALTER TABLE "Cards" RENAME TO stored_cards; CREATE VIEW "Cards" AS SELECT * FROM stored_cards"""));

        using (TransactionScope? scope = inScope ? new(TransactionScopeAsyncFlowOption.Enabled) : null)
        {
            await using KanbanDb db = host.Open();
            (await db.Cards.SingleAsync(c => c.Id == 1)).Text = "once";
            await db.SaveChangesAsync();
            (await db.Cards.SingleAsync(c => c.Id == 2)).Text = "twice";
            string[] second = await host.Trips.DuringAsync(() => db.SaveChangesAsync());
            Assert.DoesNotContain(second, trip => trip.Contains("ctid", StringComparison.Ordinal));
            scope?.Complete();
        }

        Assert.Equal(["once", "twice"], await Plain(plain => plain.Cards.Where(c => c.Id < 3).OrderBy(c => c.Id).Select(c => c.Text).ToListAsync()));
    }

    [Fact]
    [OnDatabases(TestDatabase.MariaDb)]
    public async Task A_save_in_the_callers_transaction_leaves_no_lock_on_related_rows()
    {
        await using KanbanDb db = Start(Extras.None).Open();
        await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
        (await db.Cards.SingleAsync(c => c.Id == 1)).Text = "held";
        await db.SaveChangesAsync();

        Assert.Equal(1, await Plain(plain => plain.Database.ExecuteSqlRawAsync(
            "SET STATEMENT innodb_lock_wait_timeout = 0 FOR UPDATE Boards SET Title = 'free' WHERE Id = 1")));
    }

    private static void WithBatchSize(DbContextOptionsBuilder options, int size)
    {
        var relational = RelationalOptionsExtension.Extract(options.Options);
        RelationalOptionsExtension withSize = relational.WithMaxBatchSize(size);
        typeof(IDbContextOptionsBuilderInfrastructure)
            .GetMethod("AddOrUpdateExtension")!.MakeGenericMethod(withSize.GetType()).Invoke(options, [withSize]);
    }

    private KanbanHost Start(Extras extras, Action<DbContextOptionsBuilder>? configure = null)
    {
        _host = new(extras, configure: configure);
        _host.Seed();
        return _host;
    }

    private async Task<T> Plain<T>(Func<KanbanDb, Task<T>> work)
    {
        await using KanbanDb plain = _host!.OpenPlain();
        return await work(plain);
    }
}

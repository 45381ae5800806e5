namespace Behalf.Agreement.Tests.Everyday;

/// <summary>
/// Everyday work says no more to the database than plain EF Core does with the same test written by hand: in the load,
/// or as one query where nothing is loaded.
/// </summary>
[OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class RoundTripTests
{
    private const Extras Busy = Extras.Stamps | Extras.Owners | Extras.CostLimit | Extras.DueLimit | Extras.Strict;

    private static int _edits;

    private static readonly Work[] Shapes =
    [
        new("edit a member's row", async db => (await db.Boards.SingleAsync(b => b.Id == 1)).Title = Next()),
        new("edit its owned member", async db => (await db.Boards.SingleAsync(b => b.Id == 1)).Cover!.Caption = Next()),
        new("replace its owned member", async db =>
            (await db.Boards.SingleAsync(b => b.Id == 1)).Cover = new() { Caption = Next(), Width = 1 }),
        new("edit a child", async db => (await db.Cards.SingleAsync(c => c.Id == 1)).Text = Next()),
        new("change a decimal and a time that rules read", async db =>
        {
            Card card = await db.Cards.SingleAsync(c => c.Id == 1);
            (card.Cost, card.Due) = (card.Cost + 0.25m, card.Due!.Value.AddHours(1));
        }),
        new("add a child", db => Task.FromResult(db.Add(new Card { BoardId = 1, Text = Next() })), QueriesByHand: 1),
        new("post a member's row", db => Task.FromResult(db.Update(PostedBoard())), QueriesByHand: 1),
        new("post a child", db => Task.FromResult(db.Update(PostedCard())), QueriesByHand: 1),
        new("edit a row and its children", async db =>
        {
            Board board = await db.Boards.Include(b => b.Cards).SingleAsync(b => b.Id == 1);
            board.Title = Next();
            board.Cards.ForEach(card => card.Text = Next());
        }),
        new("delete a child", async db => db.Remove(await db.Cards.OrderByDescending(c => c.Id).FirstAsync(c => c.BoardId == 1))),
    ];

    private static readonly Work Graph = new("add a parent with a seat and 20 children", db =>
    {
        var board = new Board { FirmId = 1, Title = Next(), Cover = new(), Seats = { new() { UserId = 1 } } };
        board.Cards.AddRange(Enumerable.Range(0, 20).Select(_ => new Card { Text = Next() }));
        return Task.FromResult(db.Add(board));
    });

    [Theory]
    [InlineData(Extras.None)]
    [InlineData(Extras.CardsLookUp)]
    [InlineData(Busy)]
    public async Task No_everyday_work_takes_more_round_trips_than_by_hand(Extras extras)
    {
        using var host = new KanbanHost(extras);
        host.Seed();

        foreach (Work work in extras.HasFlag(Extras.CardsLookUp) ? Shapes : [.. Shapes, Graph])
        {
            string[] byHand = await RunAsync(host, host.OpenPlain, work);
            string[] ours = await RunAsync(host, host.Open, work);

            Assert.True(ours.Length <= byHand.Length + work.QueriesByHand, $"To {work.Name}:\n{string.Join("\n\n", ours)}");
        }
    }

    [Fact]
    public async Task History_adds_only_its_own_statement_and_a_transaction()
    {
        using var host = new KanbanHost(Busy | Extras.History);
        host.Seed();

        foreach (Work work in Shapes.Append(Graph))
        {
            string[] plain = await RunAsync(host, host.OpenPlain, work);
            string[] ours = await RunAsync(host, host.Open, work);

            static int CountOthers(string[] trips) =>
                trips.Count(trip => trip is not ("BEGIN" or "COMMIT") && !IsOnlyHistory(trip));

            Assert.True(CountOthers(ours) <= CountOthers(plain) + work.QueriesByHand, $"To {work.Name}:\n{string.Join("\n\n", ours)}");
            Assert.Contains(ours, trip => trip.Contains("BehalfHistory", StringComparison.Ordinal));
            Assert.Single(ours, "COMMIT");
        }
    }

    [Fact]
    public async Task A_stub_is_deleted_by_one_statement()
    {
        using var host = new KanbanHost(Extras.None);
        host.Seed();

        Assert.Single(await RunAsync(host, host.Open, new("delete", db => Task.FromResult(db.Remove(new Card { Id = 1 })))));
        Assert.Single(await RunAsync(host, host.Open, new("delete", db => Task.FromResult(db.Remove(new Board { Id = 1 })))));

        await using KanbanDb plain = host.OpenPlain();
        Assert.Equal([3], await plain.Cards.Select(card => card.Id).ToListAsync());
    }

    [Fact]
    public async Task The_locked_route_asks_once_about_the_parent_of_a_new_child()
    {
        using var host = new KanbanHost(Extras.None, alwaysLocks: true);
        host.Seed();

        string[] trips = await RunAsync(host, host.Open, Shapes.Single(work => work.Name == "add a child"));

        Assert.Single(trips.TakeWhile(trip => !trip.Contains("INSERT", StringComparison.Ordinal)), trip => trip != "BEGIN");
    }

    [Fact]
    public async Task The_locked_route_does_not_read_a_row_again_where_no_check_could_notice_its_change()
    {
        using var host = new KanbanHost(Extras.None, alwaysLocks: true);
        host.Seed();

        string[] ofText = await RunAsync(host, host.Open, Shapes.Single(work => work.Name == "edit a child"));
        string[] ofParent = await RunAsync(host, host.Open, new("move", async db =>
        {
            await Graph.Change(db);
            await db.SaveChangesAsync();
            (await db.Cards.SingleAsync(c => c.Id == 1)).BoardId = 3;
        }));

        Assert.Contains("UPDATE", ofText[^2], StringComparison.Ordinal);
        Assert.StartsWith("SELECT", ofParent[^2], StringComparison.Ordinal);
    }

    private static bool IsOnlyHistory(string trip) =>
        trip.Contains("BehalfHistory", StringComparison.Ordinal) && !trip.Contains("Cards", StringComparison.Ordinal)
        && !trip.Contains("Boards", StringComparison.Ordinal);

    private static Board PostedBoard() => new() { Id = 1, FirmId = 1, Title = Next(), Cover = new() { Caption = Next(), Width = 1 } };

    private static Card PostedCard() => new() { Id = 1, BoardId = 1, Text = Next(), Cost = 20m, Due = Colleague.Monday };

    private static string Next() => $"edit {Interlocked.Increment(ref _edits)}";

    private static Task<string[]> RunAsync(KanbanHost host, Func<KanbanDb> open, Work work) => host.Trips.DuringAsync(async () =>
    {
        using IDisposable colleague = Current.As(Colleague.WithId(1));
        await using KanbanDb db = open();
        await work.Change(db);
        Assert.True(await db.SaveChangesAsync() > 0);
    });

    private sealed record Work(string Name, Func<KanbanDb, Task> Change, int QueriesByHand = 0);
}

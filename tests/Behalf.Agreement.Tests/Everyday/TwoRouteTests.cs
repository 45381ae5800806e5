using System.Globalization;
using System.Text.Json;
using Behalf.Agreement.Tests.Generated;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Agreement.Tests.Everyday;

/// <summary>
/// Makes the same random everyday saves on a host that takes the short route where it can, and on one that always locks.
/// </summary>
[OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class TwoRouteTests(ITestOutputHelper output)
{
    private const int Saves = 120;

    private int _landed;
    private int _landedShort;
    private int _refused;

    [Fact]
    public async Task Both_routes_give_the_same_outcome_rows_and_history()
    {
        int first = Setting("BEHALF_SEED") ?? (1 + (1000 * (int)DatabaseTestFramework.CurrentDatabase));
        int policies = Setting("BEHALF_MODELS") ?? 4;

        for (int seed = first; seed < first + policies; seed++)
        {
            await PlayAsync(seed);
        }

        output.WriteLine($"{_landed} saves landed, {_landedShort} of them by the short route. {_refused} were refused.");
        Assert.InRange(_landedShort, _landed / 3, _landed);
        Assert.InRange(_refused, policies * Saves / 10, policies * Saves * 2 / 3);
    }

    private static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;

    private static async Task<Outcome> SaveAsync(KanbanHost host, int seed, int number)
    {
        var dice = new Dice((seed * Saves) + number);
        using IDisposable scope = dice.Chance(8) ? Current.AsSystem("test") : Current.As(Colleague.WithId(dice.Pick(1, 2, 2)));
        await using KanbanDb db = host.Open();
        await using KanbanDb stored = host.OpenPlain();
        await using IDbContextTransaction? transaction = dice.Chance(15) ? await db.Database.BeginTransactionAsync() : null;
        host.Clock.Advance(TimeSpan.FromMinutes(1));

        // A server uses up keys on a write that is undone, so the two hosts would drift apart.
        var edits = new Edits(dice, db, stored, host.Store.Database == TestDatabase.Sqlite ? 0 : 100 * number);
        edits.MakeSome();
        string before = db.ChangeTracker.HasChanges() ? db.ChangeTracker.DebugView.LongView : "";

        string result = "";
        string[] trips = await host.Trips.DuringAsync(async () => result = await TrySaveAsync(db, dice.Chance(50)));
        if (transaction is not null)
        {
            await transaction.CommitAsync();
        }

        return new(result, await DumpAsync(host, stored), trips, $"{edits}\n{before}");
    }

    private static async Task<string> TrySaveAsync(KanbanDb db, bool async)
    {
        string[] Values() =>
        [
            .. db.ChangeTracker.Entries()
                .Select(entry => JsonSerializer.Serialize(entry.Properties.Select(value => value.CurrentValue)))
                .Order(StringComparer.Ordinal),
        ];

        string[] given = Values();
        try
        {
            return $"landed {(async ? await db.SaveChangesAsync() : db.SaveChanges())}";
        }
        catch (AccessDeniedException refusal)
        {
            // Nothing of a stored row may stay behind in the objects.
            Assert.Equal(given, Values());
            return refusal.Message;
        }
        catch (Exception failure) when (failure is DbUpdateException or InvalidOperationException)
        {
            return failure.GetType().Name;
        }
    }

    private static async Task<string> DumpAsync(KanbanHost host, KanbanDb stored)
    {
        using IDisposable system = Current.AsSystem("test");
        await using KanbanDb db = host.Open();
        IEnumerable<string> entries = db.Model.FindEntityType("Behalf.HistoryRecord") is null
            ? []
            : (await db.HistoryFeedAsync()).Where(entry => entry.At == host.Clock.GetUtcNow())
                .Select(entry => JsonSerializer.Serialize(new { entry.RowType, entry.RowKey, entry.Access.Name, entry.Changes }));
        object[] rows =
        [
            .. stored.Boards.AsNoTracking().OrderBy(b => b.Id),
            .. stored.Seats.AsNoTracking().OrderBy(s => s.Id),
            .. stored.Cards.AsNoTracking().OrderBy(c => c.Id),
        ];
        return string.Join('\n', rows.Select(row => JsonSerializer.Serialize(row)).Concat(entries.Order(StringComparer.Ordinal)));
    }

    private async Task PlayAsync(int seed)
    {
        var dice = new Dice(seed);
        Extras extras = Enum.GetValues<Extras>()
            .Where(extra => dice.Chance(extra is Extras.History or Extras.Stamps ? 55 : 30))
            .Aggregate(Extras.None, (some, more) => some | more);
        using var ordinary = new KanbanHost(extras);
        using var locking = new KanbanHost(extras, alwaysLocks: true);
        ordinary.Seed();
        locking.Seed();

        for (int number = 1; number <= Saves; number++)
        {
            Outcome first = await SaveAsync(ordinary, seed, number);
            Outcome second = await SaveAsync(locking, seed, number);

            IEnumerable<string> Only(Outcome one, Outcome other) => one.Stored.Split('\n').Except(other.Stored.Split('\n'));
            Assert.True(
                first.Result == second.Result && first.Stored == second.Stored,
                $"BEHALF_SEED={seed}, save {number}, with {extras}\n"
                + $"Short: {first.Result}\n{string.Join('\n', Only(first, second))}\n"
                + $"Locked: {second.Result}\n{string.Join('\n', Only(second, first))}\n{first.Changes}");

            bool landed = first.Result.StartsWith("landed", StringComparison.Ordinal);
            _landed += landed && second.Trips.Length > 0 ? 1 : 0;
            _landedShort += landed && first.Trips.Length < second.Trips.Length ? 1 : 0;
            _refused += landed ? 0 : 1;
        }
    }

    private sealed record Outcome(string Result, string Stored, string[] Trips, string Changes);
}

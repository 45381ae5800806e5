using System.Data.Common;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Benchmarks;

/// <summary>What does not depend on the machine: query plans, round trips, and the size of EF Core's cache.</summary>
internal static partial class Shapes
{
    public static IEnumerable<(string Name, Func<Task<string>> Find)> Of(Store store) =>
    [
        ($"Plans, {store.Name}", () => PlansAsync(store)),
        ($"Extra statements in a save, {store.Name}", () => RoundTripsAsync(store)),
        ($"Query cache, {store.Name}", () => CacheAsync(store)),
        ($"History lookup, {store.Name}", () => HistoryAsync(store)),
    ];

    private static async Task<string> PlansAsync(Store store)
    {
        List<string> verdicts = [];
        foreach (Reader role in QueryWork.Roles)
        {
            using IDisposable scope = Current.As(role.Member);
            await using FleetDb plain = store.Open(Setup.Plain);
            await using FleetDb behalf = store.Open(Setup.Behalf);
            string[] plans = await Task.WhenAll(new[] { plain, behalf }.Select(async db =>
            {
                await using DbCommand command = role.Page(db, db == plain).CreateDbCommand();
                return await PlanAsync(store, db, command);
            }));
            verdicts.Add($"{role.Name} {(plans[0] == plans[1] ? "the same" : $"**differs** ({plans[0]} against {plans[1]})")}");
        }

        return string.Join(", ", verdicts);
    }

    private static async Task<string> RoundTripsAsync(Store store)
    {
        async Task<int> CountAsync(Setup setup, Role role, int rows, Func<FleetDb, int, Task> change)
        {
            using IDisposable scope = Current.As(Member.Of(role));
            await using FleetDb db = store.Open(setup);
            await using IDbContextTransaction rolledBack = await db.Database.BeginTransactionAsync();
            await change(db, rows);
            using var events = new EfEvents();
            await db.SaveChangesAsync();
            return events.Commands.Count(sql => sql.StartsWith("SELECT", StringComparison.Ordinal));
        }

        (string Name, Role Role, int Many, Func<FleetDb, int, Task> Change)[] kinds =
        [
            ("loaded rows", Role.Dispatcher, 1000, (db, rows) => db.Deliveries.OrderBy(d => d.Id).Take(rows).ForEachAsync(d => d.Destination = "moved")),
            ("attached rows", Role.Dispatcher, 1000, (db, rows) =>
                Task.FromResult(Enumerable.Range(1001, rows).Select(id => db.Attach(new Delivery { Id = id }).Entity.Destination = "moved").ToList())),
            ("changed foreign keys", Role.Dispatcher, 1000, (db, rows) => db.Deliveries.OrderBy(d => d.Id).Take(rows).ForEachAsync(d => d.DepotId++)),
            ("a rule through a relation", Role.DepotManager, 20, (db, rows) =>
                db.Deliveries.OrderBy(d => d.Id).Take(rows).ForEachAsync(d => d.Destination = "moved")),
        ];
        List<string> counts = [];
        foreach ((string name, Role role, int many, Func<FleetDb, int, Task> change) in kinds)
        {
            counts.Add($"{name}, {await CountAsync(Setup.BehalfWithHistory, role, 1, change)} for 1 row and {await CountAsync(Setup.BehalfWithHistory, role, many, change)} for {many:N0}");
        }

        return string.Join("; ", counts);
    }

    private static async Task<string> CacheAsync(Store store)
    {
        using var events = new EfEvents();
        for (int user = 0; user < 3000; user++)
        {
            using IDisposable scope = Current.As(Member.Of(Enum.GetValues<Role>()[user % 6], user) with { DepotIds = [.. Enumerable.Range(1, user % 50)] });
            await using FleetDb db = store.Open(Setup.Behalf);
            await db.Deliveries.OrderBy(d => d.Id).Select(d => d.Cost).FirstOrDefaultAsync();
        }

        return $"3,000 users in 6 roles caused {events.Compilations} compilation and {events.Commands.Distinct().Count()} SQL texts";
    }

    private static async Task<string> HistoryAsync(Store store)
    {
        using IDisposable scope = Current.As(Member.Dispatcher);
        await using FleetDb db = store.Open(Setup.BehalfWithHistory);
        await using IDbContextTransaction rolledBack = await db.Database.BeginTransactionAsync();
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(5));
        string fill = $"""
            {Store.Numbers(store.Rows)} INSERT INTO "BehalfHistory" ("Version", "At", "RowType", "RowKey", "Access", "Trail", "Changes")
                SELECT 1, '2026-01-01 00:00:00Z', 'Delivery', '["' || (n % {store.Rows / 10}) || '"]', 'update', '[]', '[]' FROM numbers;
            ANALYZE "BehalfHistory";
            """;
        await db.Database.ExecuteSqlRawAsync(fill);
        string? plan = null;
        using (new EfEvents(command => plan ??= PlanAsync(store, db, Copy(db, command)).GetAwaiter().GetResult()))
        {
            await db.HistoryOfAsync(new Delivery { Id = 1001 });
        }

        var clock = Stopwatch.StartNew();
        int entries = (await db.HistoryOfAsync(new Delivery { Id = 1002 })).Count;
        return $"{entries} entries among {store.Rows:N0} in {clock.Elapsed.TotalMilliseconds:0.0} ms, by {plan}";
    }

    private static DbCommand Copy(FleetDb db, DbCommand command)
    {
        DbCommand copy = db.Database.GetDbConnection().CreateCommand();
        copy.CommandText = command.CommandText;
        foreach (DbParameter parameter in command.Parameters)
        {
            DbParameter twin = copy.CreateParameter();
            (twin.ParameterName, twin.Value) = (parameter.ParameterName, parameter.Value);
            copy.Parameters.Add(twin);
        }

        return copy;
    }

    /// <summary>The steps of a plan, without the aliases and values that say nothing of its shape.</summary>
    private static async Task<string> PlanAsync(Store store, FleetDb db, DbCommand command)
    {
        await db.Database.OpenConnectionAsync();
        command.CommandText = (store.IsPostgres ? "EXPLAIN (COSTS OFF) " : "EXPLAIN QUERY PLAN ") + command.CommandText;
        List<string> steps = [];
        await using (DbDataReader reader = await command.ExecuteReaderAsync())
        {
            while (await reader.ReadAsync())
            {
                steps.Add(Noise().Replace(reader.GetString(reader.FieldCount - 1), "").Trim());
            }
        }

        await db.Database.CloseConnectionAsync();
        return string.Join(" / ", steps.Where(step => step.Length > 0));
    }

    [GeneratedRegex(@"->| [a-z]\d?\b|.*(Cond|Filter|Key):.*")]
    private static partial Regex Noise();
}

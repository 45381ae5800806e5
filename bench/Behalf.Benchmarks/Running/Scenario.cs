namespace Behalf.Benchmarks;

/// <summary>One comparison: a piece of work, on a database if it needs one.</summary>
internal sealed record Scenario(string Work, string? Database, Func<Task<Pair>> Prepare)
{
    /// <summary>Whether it is one of the everyday chores, which are many and so get less time each.</summary>
    public bool IsEveryday { get; init; }

    public string Name => Database is null ? Work : $"{Work}, {Database}";
}

/// <summary>The same work, written by hand and with Behalf.</summary>
internal sealed record Pair(Func<Task> Baseline, Func<Task> WithBehalf, Func<Task>? CleanUp = null)
{
    /// <summary>
    /// Whether the work runs in other processes or in the background, so that its allocations cannot be counted.
    /// </summary>
    public bool RunsElsewhere { get; init; }

    /// <summary>Makes ready for so many more runs, outside the time and the allocations that are counted.</summary>
    public Action<int> Restock { get; init; } = _ => { };

    public (int Baseline, int WithBehalf)? RoundTrips { get; init; }
}

internal static class Scenarios
{
    public static IEnumerable<Scenario> Everyday(Office[] offices) =>
        from delayed in new[] { false, true }
        from office in offices
        where !delayed || office.Engine != Engine.SQLite
        from chore in Chores.All
        select new Scenario(
            chore.Name, $"{office.Engine}{(delayed ? "+1ms" : "")}", () => chore.PrepareAsync(office, delayed))
        {
            IsEveryday = true,
        };

    public static IEnumerable<Scenario> Others(Store[] stores) =>
    [
        .. from store in stores
           from role in QueryWork.Roles
           select new Scenario($"List, {role.Name}", store.Name, () => QueryWork.CreateAsync(store, role)),
        .. from history in new[] { false, true }
           from store in stores
           from rows in new[] { 1, 100 }
           select new Scenario(
               $"Save {rows}{(history ? " with history" : "")}",
               store.Name,
               () => SaveWork.CreateAsync(store, rows, history)),
        .. from store in stores
           select new Scenario(
               "Control: save 1, plain on both sides",
               store.Name,
               () => SaveWork.CreateAsync(store, 1, history: false, Setup.Plain)),
        .. from store in stores
           from rows in new[] { 1, 100 }
           select new Scenario(
               $"Control: save {rows}, plain with two concurrency tokens",
               store.Name,
               () => SaveWork.CreateAsync(store, rows, history: false, Setup.PlainWithTokens)),
        new("Can", null, CanWork.CreateAsync),
        .. stores.Select(store => new Scenario("JSON index under load", store.Name, () => HttpWork.CreateAsync(store))),
        .. stores.Select(store => new Scenario("Jobs", store.Name, () => JobWork.CreateAsync(store))),
        .. from store in stores
           from callers in new[] { 1, 8 }
           select new Scenario(
               $"Outbox, {callers} at once", store.Name, () => JobWork.CreateAsync(store, outbox: true, callers)),
        new("Start-up", null, StartupWork.CreateAsync),
    ];
}

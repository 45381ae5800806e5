namespace Behalf.Benchmarks;

/// <summary>One comparison. <paramref name="Target"/> is the most time that Behalf may take, as a multiple of the baseline's.</summary>
internal sealed record Scenario(string Name, double? Target, Func<Task<Pair>> Prepare);

/// <summary>The same work, written by hand and with Behalf.</summary>
internal sealed record Pair(Func<Task> Baseline, Func<Task> WithBehalf, Func<Task>? CleanUp = null)
{
    /// <summary>Whether the work runs in other processes or in the background, so that its allocations cannot be counted.</summary>
    public bool RunsElsewhere { get; init; }
}

internal static class Scenarios
{
    public static IEnumerable<Scenario> All(Store[] stores) =>
    [
        .. stores.SelectMany(store =>
            QueryWork.Roles.Select(role => new Scenario($"List, {role.Name}, {store.Name}", 1.05, () => QueryWork.CreateAsync(store, role)))),
        .. from history in new[] { false, true }
           from store in stores
           from rows in new[] { 1, 100 }
           select new Scenario($"Save {rows}{(history ? " with history" : "")}, {store.Name}", history ? 1.10 : 1.15, () =>
               SaveWork.CreateAsync(store, rows, history)),
        .. stores.Select(store => new Scenario(
            $"Control: save 1, plain on both sides, {store.Name}", null, () => SaveWork.CreateAsync(store, 1, history: false, Setup.Plain))),
        .. from store in stores
           from rows in new[] { 1, 100 }
           select new Scenario(
               $"Control: save {rows}, plain with two concurrency tokens, {store.Name}",
               null,
               () => SaveWork.CreateAsync(store, rows, history: false, Setup.PlainWithTokens)),
        new("Can", 1 / 15.0, CanWork.CreateAsync),
        .. stores.Select(store => new Scenario($"JSON index under load, {store.Name}", 1 / 0.9, () => HttpWork.CreateAsync(store))),
        .. stores.Select(store => new Scenario($"Jobs, {store.Name}", 1 / 0.9, () => JobWork.CreateAsync(store))),
        .. from store in stores
           from callers in new[] { 1, 8 }
           select new Scenario($"Outbox, {callers} at once, {store.Name}", 1 / 0.8, () => JobWork.CreateAsync(store, outbox: true, callers)),
        new("Start-up", 1.5, StartupWork.CreateAsync),
    ];
}

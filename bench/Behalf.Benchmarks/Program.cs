using Behalf.Benchmarks;

if (args is [StartupWork.Argument, var mode])
{
    StartupWork.StartOnce(mode == "behalf");
    return 0;
}

if (Options.Parse(args) is not { } options)
{
    Console.Error.WriteLine(Options.Usage);
    return 2;
}

using var sqlite = new Store(postgres: false, options.Quick);
using var postgres = new Store(postgres: true, options.Quick);
using Office onSqlite = new(Engine.SQLite), onPostgres = new(Engine.PostgreSQL), onMariaDb = new(Engine.MariaDB);
Store[] stores = [sqlite, postgres];

Scenario[] scenarios =
[
    .. Scenarios.Everyday([onSqlite, onPostgres, onMariaDb])
        .Concat(options.OnlyEveryday ? [] : Scenarios.Others(stores))
        .Where(scenario => options.Chooses(scenario.Name, scenario.Database)),
];
(string Name, Func<Task<string>> Find)[] findings =
[
    .. from store in stores
       from finding in Growth.Of(store).Concat(Shapes.Of(store)).Concat(FeedPages.Of(store))
       where !options.OnlyEveryday && options.LoopedSide is null && options.Chooses(finding.Name, store.Name)
       select finding,
];
if (scenarios.Length + findings.Length == 0)
{
    Console.Error.WriteLine($"No line has such a name and database.{Environment.NewLine}{Options.Usage}");
    return 2;
}

if (options.LoopedSide is { } side)
{
    await Comparison.LoopAsync(scenarios[0], side == "baseline");
    return 0;
}

List<Result> results = [];
foreach (Scenario scenario in scenarios)
{
    results.Add(await Comparison.RunAsync(scenario, options.Quick));
    Console.Error.WriteLine(results[^1]);
}

Report.Print(results);
foreach ((string name, Func<Task<string>> find) in findings)
{
    Console.WriteLine($"- {name}: {await find()}");
}

return 0;

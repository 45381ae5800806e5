using Behalf.Benchmarks;

if (args is [StartupWork.Argument, var mode])
{
    StartupWork.StartOnce(mode == "behalf");
    return;
}

bool quick = args.Contains("--quick");
string[] filters = [.. args.Where(argument => argument != "--quick")];
bool IsChosen(string name) => filters.Length == 0 || filters.Any(filter => name.Contains(filter, StringComparison.OrdinalIgnoreCase));

using var sqlite = new Store(postgres: false, quick);
using var postgres = new Store(postgres: true, quick);
Store[] stores = [sqlite, postgres];

Console.WriteLine(Comparison.Header);
foreach (Scenario scenario in Scenarios.All(stores).Where(scenario => IsChosen(scenario.Name)))
{
    Console.WriteLine(await Comparison.RunAsync(scenario, quick));
}

Console.WriteLine();
foreach ((string name, Func<Task<string>> find) in stores.SelectMany(store => Growth.Of(store).Concat(Shapes.Of(store)).Concat(FeedPages.Of(store)))
    .Where(finding => IsChosen(finding.Name)))
{
    Console.WriteLine($"- {name}: {await find()}");
}

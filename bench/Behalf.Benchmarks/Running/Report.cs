namespace Behalf.Benchmarks;

/// <summary>
/// Prints results as the tables of docs/performance.md: a row for each piece of work, and a column for each database.
/// </summary>
internal static class Report
{
    public static void Print(List<Result> results)
    {
        Result[] everyday = [.. results.Where(result => result.Scenario.IsEveryday)];
        Result[] others = [.. results.Except(everyday)];
        Print("Time", everyday, Ratio);
        Print(
            "Round trips, Behalf and by hand",
            [.. everyday.Where(result => result.RoundTrips is not null)
                .DistinctBy(result => (result.Scenario.Work, Server(result)))],
            result => $"{result.RoundTrips?.WithBehalf} and {result.RoundTrips?.Baseline}",
            Server);
        Print("Time", [.. others.Where(result => result.Scenario.Database is not null)], Ratio);
        Print("Work", [.. others.Where(result => result.Scenario.Database is null)], Ratio, _ => "Time");
    }

    private static string Ratio(Result result) => result.Ratio < 0.1 ? $"{result.Ratio:0.000}" : $"{result.Ratio:0.00}";

    private static string Server(Result result) => result.Scenario.Database!.Split('+')[0];

    private static void Print(
        string title, Result[] results, Func<Result, string> cell, Func<Result, string>? column = null)
    {
        if (results.Length == 0)
        {
            return;
        }

        column ??= result => result.Scenario.Database!;
        string[] columns = [.. results.Select(column).Distinct()];
        Console.WriteLine($"| {title} | {string.Join(" | ", columns)} |");
        Console.WriteLine($"|---|{string.Concat(columns.Select(_ => "---|"))}");
        foreach (IGrouping<string, Result> row in results.GroupBy(result => result.Scenario.Work))
        {
            IEnumerable<string?> cells =
                columns.Select(name => row.Where(result => column(result) == name).Select(cell).FirstOrDefault());
            Console.WriteLine($"| {row.Key} | {string.Join(" | ", cells)} |");
        }

        Console.WriteLine();
    }
}

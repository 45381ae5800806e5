using System.Globalization;

namespace Behalf.Agreement.Tests.Generated;

public sealed class GeneratedModelTests(ITestOutputHelper output)
{
    private const int DefaultModels = 5;

    [Fact]
    [OnDatabases]
    public async Task Behalf_does_what_the_rules_and_plain_EF_Core_say_on_generated_models()
    {
        // Each database has seeds of its own, so that together they cover more.
        int? seed = Setting("BEHALF_SEED");
        int firstSeed = seed ?? (1 + (1000 * (int)DatabaseTestFramework.CurrentDatabase));
        int models = Setting("BEHALF_MODELS") ?? (seed is null ? DefaultModels : 1);

        var tally = new Tally();
        List<string> failures = [];
        for (int i = 0; i < models; i++)
        {
            if (await new Scenario(firstSeed + i).RunAsync(tally) is { } failure)
            {
                failures.Add(failure);
            }
        }

        output.WriteLine(tally.ToString());
        Assert.True(
            failures.Count == 0,
            $"{failures.Count} of {models} scenarios failed.\n\n{string.Join("\n\n", failures)}");
        if (models >= DefaultModels)
        {
            AssertFairShares(tally);
        }
    }

    /// <summary>A run that refused nearly everything, or never took the short route, would prove little.</summary>
    private static void AssertFairShares(Tally tally)
    {
        Assert.True(tally[Expectation.Lands] > tally.Writes / 4, $"Too few writes must land. {tally}");
        Assert.True(tally[Expectation.Refused] > tally.Writes / 5, $"Too few writes must be refused. {tally}");
        Assert.True(tally.Short > tally.Checked / 20, $"Too few saves took the short route. {tally}");
        Assert.True(tally.FormerPartEntries > 0, $"No history showed a former part. {tally}");

        // A few models feature some forms only once, and their other rules may leave one nothing to decide.
        int[] ways = [.. Enum.GetValues<Form>().SelectMany(form => new[] { tally[form].LetIn, tally[form].KeptOut })];
        int mayBeIdle = tally.Models < 20 ? 4 : 0;
        Assert.True(ways.Count(writes => writes == 0) <= mayBeIdle, $"Too many forms decided no write one way. {tally}");
        Assert.True(ways.Count(writes => writes > tally.Writes / 100) > ways.Length / 2, $"The forms decided too few writes. {tally}");
    }

    private static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : null;
}

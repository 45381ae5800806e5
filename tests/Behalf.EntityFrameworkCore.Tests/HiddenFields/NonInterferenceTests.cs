using System.Globalization;

namespace Behalf.Tests.Fleet;

/// <summary>Two databases that differ only in what is hidden from an actor cannot be told apart by that actor.</summary>
[OnDatabases]
public sealed class NonInterferenceTests(ITestOutputHelper output)
{
    [Fact]
    public void A_generated_query_gives_the_same_result_or_the_same_refusal_on_both()
    {
        using TestStore one = new(), other = new();
        using FleetHost first = new FleetHost(one).Seed(), second = new FleetHost(other).Seed(twin: true);
        using FleetHost laxFirst = new(one, strict: false), laxSecond = new(other, strict: false);
        int count = Setting("BEHALF_QUERIES") ?? 120;
        int start = Setting("BEHALF_SEED") ?? ((int)one.Database * 100_000);
        (int leaks, int answered, int failed) = (0, 0, 0);
        for (int seed = start; seed < start + count; seed++)
        {
            QueryGenerator? query = null;
            object? Run(FleetDb db, IPolicies policies) => (query = new(seed, db, policies)).Run();

            (string here, string there) = (first.Run(Member.A, Run), second.Run(Member.A, Run));
            Assert.True(here == there, $"Seed {seed} gave {here} and {there}:\n{query!.Text}");

            // Without Strict() the same query shows whether it could have told them apart, and whether it can run at all.
            string lax = laxFirst.Run(Member.A, Run);
            Assert.True(!Failed(here) || Failed(lax), $"Seed {seed} {here}:\n{query.Text}");
            bool leaked = lax != laxSecond.Run(Member.A, Run);
            leaks += leaked ? 1 : 0;
            answered += leaked && !Failed(here) && !here.StartsWith("refused", StringComparison.Ordinal) ? 1 : 0;
            failed += Failed(here) ? 1 : 0;
        }

        output.WriteLine($"Of {count} queries, {leaks} leak without Strict(). It answers {answered} of those. {failed} cannot run.");
        Assert.True(count < 100 || (leaks > count / 4 && answered > count / 20 && failed < count / 10));
    }

    private static bool Failed(string outcome) => outcome.StartsWith("failed", StringComparison.Ordinal);

    private static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { } value ? int.Parse(value, CultureInfo.InvariantCulture) : null;
}

using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Behalf.Benchmarks;

/// <summary>Times a pair in short iterations that take turns, because a shared machine drifts by more than the differences sought.</summary>
public class Comparison
{
    internal const string Header = """
        | Work | Baseline | Ratio (middle half) | Target | Bytes, baseline and Behalf |
        |---|---|---|---|---|
        """;

    private static readonly List<bool> WasBaseline = [];
    private static Pair _pair = null!;

    private Func<Task> _side = null!;

    // Baseline, Behalf, Behalf, baseline: so neither side always follows the other.
    [IterationSetup]
    public void TakeTurn()
    {
        WasBaseline.Add(WasBaseline.Count % 4 is 0 or 3);
        _side = WasBaseline[^1] ? _pair.Baseline : _pair.WithBehalf;
    }

    [Benchmark]
    public Task Work() => _side();

    internal static async Task<string> RunAsync(Scenario scenario, bool quick)
    {
        Pair pair = _pair = await scenario.Prepare();
        TimeSpan once = await WarmUpAsync(pair, TimeSpan.FromSeconds(quick ? 1 : 4));
        int calls = Math.Max(1, (int)(TimeSpan.FromMilliseconds(10) / once));
        int rounds = Math.Max(quick ? 1 : 10, (int)(TimeSpan.FromSeconds(quick ? 0.5 : 3) / (once * calls)));
        (double[] baseline, double[] behalf) = Measure(calls, rounds);
        string bytes = pair.RunsElsewhere ? "" : $"{await BytesAsync(pair.Baseline, calls):N0} and {await BytesAsync(pair.WithBehalf, calls):N0}";
        await (pair.CleanUp?.Invoke() ?? Task.CompletedTask);

        double[] ratios = [.. behalf.Zip(baseline, (with, without) => with / without).Order()];
        double ratio = Median(ratios);
        string verdict = scenario.Target is { } target ? $"{target:0.00#}, {(ratio <= target ? "met" : "**missed**")}" : "";
        return $"| {scenario.Name} | {Median(baseline) / 1000:N0} µs "
            + $"| {ratio:0.000} ({ratios[ratios.Length / 4]:0.000} to {ratios[^(1 + (ratios.Length / 4))]:0.000}) | {verdict} | {bytes} |";
    }

    internal static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>The nanoseconds of one call in each iteration of each side.</summary>
    private static (double[] Baseline, double[] Behalf) Measure(int calls, int rounds)
    {
        WasBaseline.Clear();
        Job job = Job.Default.WithToolchain(new InProcessEmitToolchain(TimeSpan.FromMinutes(20), logOutput: false)).WithStrategy(RunStrategy.Monitoring)
            .WithGcForce(false).WithUnrollFactor(1).WithInvocationCount(calls).WithWarmupCount(0).WithIterationCount(2 * rounds);
        Summary summary = BenchmarkRunner.Run<Comparison>(
            ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithOptions(ConfigOptions.DisableLogFile)
                .WithArtifactsPath(Path.GetTempPath()));
        if (summary.Reports is not [{ Success: true } report])
        {
            throw new InvalidOperationException(
                $"The benchmark did not run. Build with -c Release. {string.Join(' ', summary.ValidationErrors.Select(error => error.Message))}");
        }

        ILookup<bool, double> sides = report.AllMeasurements.Where(iteration => iteration.Is(IterationMode.Workload, IterationStage.Actual))
            .Zip(WasBaseline.TakeLast(2 * rounds)).ToLookup(turn => turn.Second, turn => turn.First.Nanoseconds / turn.First.Operations);
        return ([.. sides[true]], [.. sides[false]]);
    }

    private static async Task<long> BytesAsync(Func<Task> side, int calls)
    {
        await side();
        long before = GC.GetTotalAllocatedBytes(precise: true);
        for (int i = 0; i < calls; i++)
        {
            await side();
        }

        return (GC.GetTotalAllocatedBytes(precise: true) - before) / calls;
    }

    /// <summary>Lets the JIT reach its last tier on both sides, and returns the time of one call.</summary>
    private static async Task<TimeSpan> WarmUpAsync(Pair pair, TimeSpan time)
    {
        int calls = 0;
        var clock = Stopwatch.StartNew();
        for (; calls == 0 || clock.Elapsed < time; calls += 2)
        {
            await pair.Baseline();
            await pair.WithBehalf();
        }

        return clock.Elapsed / calls;
    }
}

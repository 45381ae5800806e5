using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Behalf.Benchmarks;

/// <summary>Times a pair in many short rounds that take turns, because a shared machine drifts by more than the differences sought.</summary>
public class Comparison
{
    internal const string Header = """
        | Work | Baseline | Ratio (middle half of the rounds) | Target | Bytes, baseline and Behalf |
        |---|---|---|---|---|
        """;

    private static Pair _current = null!;
    private readonly Pair _pair = _current;

    public static IEnumerable<int> Rounds { get; private set; } = [];

    [ParamsSource(nameof(Rounds))]
    public int Round { get; set; }

    // The sides swap places each round, so that neither always follows the other.
    [Benchmark]
    public Task First() => Round % 2 == 0 ? _pair.Baseline() : _pair.WithBehalf();

    [Benchmark]
    public Task Second() => Round % 2 == 0 ? _pair.WithBehalf() : _pair.Baseline();

    internal static async Task<string> RunAsync(Scenario scenario, bool quick)
    {
        Pair pair = _current = await scenario.Prepare();
        Rounds = Enumerable.Range(0, quick ? 2 : pair.IsLong ? 8 : 20);
        int calls = await WarmUpAsync(pair, TimeSpan.FromSeconds(quick ? 1 : 4));
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.DontLogOutput).WithEvaluateOverhead(false).WithUnrollFactor(1).WithInvocationCount(calls)
            .WithWarmupCount(pair.IsLong ? 0 : 1).WithIterationCount(pair.IsLong ? 1 : 5);
        ManualConfig config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithOptions(ConfigOptions.DisableLogFile)
            .WithArtifactsPath(Path.GetTempPath());
        Summary summary = BenchmarkRunner.Run<Comparison>(pair.IsLong ? config : config.AddDiagnoser(new MemoryDiagnoser(new(displayGenColumns: false))));
        await (pair.CleanUp?.Invoke() ?? Task.CompletedTask);
        if (summary.Reports.IsEmpty || summary.Reports.Any(report => !report.Success))
        {
            throw new InvalidOperationException(
                $"{scenario.Name} did not run. Build with -c Release. {string.Join(' ', summary.ValidationErrors.Select(error => error.Message))}");
        }

        ILookup<bool, BenchmarkReport> sides = summary.Reports.OrderBy(RoundOf)
            .ToLookup(report => (report.BenchmarkCase.Descriptor.WorkloadMethod.Name == nameof(First)) == (RoundOf(report) % 2 == 0));
        double[] ratios = [.. sides[true].Zip(sides[false], (baseline, behalf) => behalf.ResultStatistics!.Median / baseline.ResultStatistics!.Median).Order()];
        double ratio = Median(ratios);
        string Bytes(bool baseline) => $"{sides[baseline].Min(report => report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase)):N0}";
        return $"| {scenario.Name} | {Median(sides[true].Select(report => report.ResultStatistics!.Median)) / 1000:N0} µs "
            + $"| {ratio:0.00#} ({ratios[ratios.Length / 4]:0.00#} to {ratios[^(1 + (ratios.Length / 4))]:0.00#}) "
            + $"| {scenario.Target:0.00#}, {(ratio <= scenario.Target ? "met" : "**missed**")} | {(pair.IsLong ? "" : $"{Bytes(true)} and {Bytes(false)}")} |";
    }

    internal static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private static int RoundOf(BenchmarkReport report) => (int)report.BenchmarkCase.Parameters[nameof(Round)];

    /// <summary>Lets the JIT reach its last tier on both sides, and returns how many calls fill an iteration of 20 ms.</summary>
    private static async Task<int> WarmUpAsync(Pair pair, TimeSpan time)
    {
        int calls = 0;
        var clock = Stopwatch.StartNew();
        for (; calls == 0 || clock.Elapsed < time; calls += 2)
        {
            await pair.Baseline();
            await pair.WithBehalf();
        }

        return pair.IsLong ? 1 : Math.Max(2, (int)(calls * 20 / clock.Elapsed.TotalMilliseconds));
    }
}

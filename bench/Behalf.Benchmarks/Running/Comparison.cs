using System.Diagnostics;
using System.Runtime;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Behalf.Benchmarks;

/// <summary>
/// Times a pair in short iterations that take turns, because a shared machine drifts by more than the differences
/// sought.
/// </summary>
public class Comparison
{
    private static readonly List<bool> WasBaseline = [];
    private static Pair _pair = null!;
    private static int _calls;

    private Func<Task> _side = null!;

    // Baseline, Behalf, Behalf, baseline: so neither side always follows the other.
    [IterationSetup]
    public void TakeTurn()
    {
        WasBaseline.Add(WasBaseline.Count % 4 is 0 or 3);
        _side = WasBaseline[^1] ? _pair.Baseline : _pair.WithBehalf;
        _pair.Restock(_calls);
    }

    [Benchmark]
    public Task Work() => _side();

    internal static async Task<Result> RunAsync(Scenario scenario, bool quick)
    {
        Pair pair = _pair = await scenario.Prepare();
        TimeSpan once = await WarmUpAsync(
            pair, TimeSpan.FromSeconds(quick ? 0.5 : scenario.IsEveryday ? 1 : 4), untilCompiled: !quick);
        var eachSide = TimeSpan.FromSeconds(quick ? 0.3 : scenario.IsEveryday ? 0.8 : 3);
        _calls = Math.Max(1, (int)(TimeSpan.FromMilliseconds(scenario.IsEveryday ? 4 : 10) / once));
        (double[] baseline, double[] behalf) =
            Measure(_calls, Math.Max(quick ? 1 : 10, (int)(eachSide / (once * _calls))));
        int counted = scenario.IsEveryday ? 20 : _calls;
        var result = new Result(
            scenario, Median(baseline), [.. behalf.Zip(baseline, (with, without) => with / without).Order()])
        {
            Bytes = pair.RunsElsewhere
                ? null
                : (await BytesAsync(pair.Baseline, counted), await BytesAsync(pair.WithBehalf, counted)),
            RoundTrips = pair.RoundTrips,
        };
        await (pair.CleanUp?.Invoke() ?? Task.CompletedTask);
        return result;
    }

    /// <summary>Runs one side over and over, once it is warm, for a profiler to attach to.</summary>
    internal static async Task LoopAsync(Scenario scenario, bool baseline)
    {
        Pair pair = await scenario.Prepare();
        await WarmUpAsync(pair, TimeSpan.FromSeconds(1), untilCompiled: true);
        Console.WriteLine($"Process {Environment.ProcessId} is running \"{scenario.Name}\".");
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < TimeSpan.FromSeconds(20);)
        {
            pair.Restock(1);
            await (baseline ? pair.Baseline : pair.WithBehalf)();
        }

        await (pair.CleanUp?.Invoke() ?? Task.CompletedTask);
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
        Job job = Job.Default.WithToolchain(new InProcessEmitToolchain(TimeSpan.FromMinutes(20), logOutput: false))
            .WithStrategy(RunStrategy.Monitoring)
            .WithGcForce(false)
            .WithUnrollFactor(1)
            .WithInvocationCount(calls)
            .WithWarmupCount(0)
            .WithIterationCount(2 * rounds);
        Summary summary = BenchmarkRunner.Run<Comparison>(
            ManualConfig
                .CreateEmpty()
                .AddJob(job)
                .AddLogger(NullLogger.Instance)
                .WithOptions(ConfigOptions.DisableLogFile)
                .WithArtifactsPath(Path.GetTempPath()));
        if (summary.Reports is not [{ Success: true } report])
        {
            throw new InvalidOperationException(
                "The benchmark did not run. Build with -c Release. "
                + $"{string.Join(' ', summary.ValidationErrors.Select(error => error.Message))}");
        }

        ILookup<bool, double> sides = report.AllMeasurements
            .Where(iteration => iteration.Is(IterationMode.Workload, IterationStage.Actual))
            .Zip(WasBaseline.TakeLast(2 * rounds))
            .ToLookup(turn => turn.Second, turn => turn.First.Nanoseconds / turn.First.Operations);
        return ([.. sides[true]], [.. sides[false]]);
    }

    private static async Task<long> BytesAsync(Func<Task> side, int calls)
    {
        _pair.Restock(calls + 1);
        await side();
        long before = GC.GetTotalAllocatedBytes(precise: true);
        for (int i = 0; i < calls; i++)
        {
            await side();
        }

        return (GC.GetTotalAllocatedBytes(precise: true) - before) / calls;
    }

    /// <summary>Lets the JIT reach its last tier on both sides, and returns the time of one call.</summary>
    private static async Task<TimeSpan> WarmUpAsync(Pair pair, TimeSpan least, bool untilCompiled)
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            long compiled = JitInfo.GetCompiledMethodCount();
            TimeSpan start = clock.Elapsed;
            int calls = 0;
            for (; calls == 0 || clock.Elapsed - start < TimeSpan.FromSeconds(0.5); calls += 2)
            {
                pair.Restock(2);
                await pair.Baseline();
                await pair.WithBehalf();
            }

            bool isCompiling = untilCompiled && JitInfo.GetCompiledMethodCount() - compiled > 20;
            if (clock.Elapsed >= (isCompiling ? TimeSpan.FromSeconds(15) : least))
            {
                return (clock.Elapsed - start) / calls;
            }
        }
    }
}

using System.Diagnostics;

namespace Dispatch.Soak;

/// <summary>The one stretch of time in which requests may fail.</summary>
public sealed class Outage
{
    // A pool learns that a connection is dead by using it.
    private static readonly long Grace = 10 * Stopwatch.Frequency;

    private long _excusedUntil;

    public async Task<TimeSpan> CauseAsync(PostgresServer postgres)
    {
        long began = Stopwatch.GetTimestamp();
        Volatile.Write(ref _excusedUntil, long.MaxValue);
        await Task.Factory.StartNew(postgres.Restart, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Volatile.Write(ref _excusedUntil, Stopwatch.GetTimestamp() + Grace);
        return Stopwatch.GetElapsedTime(began);
    }

    /// <summary>Whether a request that began at this timestamp, and has just failed, met the outage.</summary>
    public bool Excuses(long began) => began < Volatile.Read(ref _excusedUntil);
}

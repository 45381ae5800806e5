using System.Diagnostics;
using Behalf.Hangfire.EntityFrameworkCore.Table;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>What all the outboxes of one host share.</summary>
internal sealed record RelayServices(JobQueue Queue, OutboxTelemetry Telemetry, Pace Pace, CancellationToken Stopping);

/// <summary>
/// One pass through an outbox: it claims a few rows, and gives each to Hangfire and deletes it before the next. Any
/// number of passes may run at once, in any processes. A crash repeats at most the one job that was between the two.
/// </summary>
/// <remarks>
/// A claim is a lease and not a lock, so that no transaction stays open while the job storage is slow. On SQLite that
/// would stop every other write.
/// </remarks>
internal sealed class HandOver(OutboxRows rows, string context, RelayServices host)
{
    private const int RowsInClaim = 32;

    private long _renewedAt;

    /// <summary>Is called when the jobs are more than this pass can take at once.</summary>
    public Action? FallsBehind { get; init; }

    /// <returns>False if the job storage is down.</returns>
    public async Task<bool> RunAsync()
    {
        long after = long.MinValue;
        while (!host.Stopping.IsCancellationRequested
            && await rows.FirstFreeAsync(after).ConfigureAwait(false) is { } first)
        {
            var claim = new Claim(first, first + RowsInClaim - 1);
            _renewedAt = Stopwatch.GetTimestamp();
            List<OutboxRecord> jobs =
                await rows.TakeAsync(claim, DateTime.UtcNow + host.Pace.Claim).ConfigureAwait(false);
            if (jobs.Count > RowsInClaim / 2)
            {
                FallsBehind?.Invoke();
            }

            if (!await HandOverAsync(claim, new(jobs)).ConfigureAwait(false))
            {
                return false;
            }

            after = jobs.Count > 0 ? jobs[^1].Id : first;
        }

        return true;
    }

    private async Task<bool> HandOverAsync(Claim claim, Queue<OutboxRecord> jobs)
    {
        bool isReachable = true;
        while (jobs.Count > 0
            && isReachable
            && !host.Stopping.IsCancellationRequested
            && await StillHoldsAsync(claim, jobs.Count).ConfigureAwait(false))
        {
            OutboxRecord job = jobs.Peek();
            if (await TryAddAsync(job, claim, jobs.Count).ConfigureAwait(false))
            {
                await DeleteAsync(jobs.Dequeue()).ConfigureAwait(false);
            }
            else if (isReachable = await Task.Run(host.Queue.IsReachable).ConfigureAwait(false))
            {
                DateTime nextTry = DateTime.UtcNow + host.Pace.AfterFailures(job.Failures);
                await rows.PostponeAsync(jobs.Dequeue(), claim, nextTry).ConfigureAwait(false);
            }
        }

        if (jobs.Count > 0)
        {
            await rows.HoldAsync(claim, until: null).ConfigureAwait(false);
        }

        return isReachable;
    }

    /// <summary>Keeps the claim for as long as Hangfire takes, so that nobody else hands the job over too.</summary>
    private async Task<bool> TryAddAsync(OutboxRecord job, Claim claim, int held)
    {
        Task adding = Task.Run(() => host.Queue.Add(job));
        while (!adding.IsCompleted)
        {
            await adding.WaitAsync(host.Pace.Renewal).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Whatever became of the claim, a job that Hangfire takes must still be deleted.
            Task renewal = adding.IsCompleted ? Task.CompletedTask : StillHoldsAsync(claim, held);
            await renewal.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (adding.Exception?.InnerException is { } failure)
        {
            host.Telemetry.HandOverFailed(context, job, failure);
        }

        return adding.IsCompletedSuccessfully;
    }

    private async Task<bool> StillHoldsAsync(Claim claim, int held)
    {
        long now = Stopwatch.GetTimestamp();
        if (Stopwatch.GetElapsedTime(_renewedAt, now) < host.Pace.Renewal)
        {
            return true;
        }

        bool holdsAll = await rows.HoldAsync(claim, DateTime.UtcNow + host.Pace.Claim).ConfigureAwait(false) == held;
        if (holdsAll)
        {
            _renewedAt = now;
        }

        return holdsAll;
    }

    /// <summary>Waits for a database that is down, since giving up would repeat the job.</summary>
    private async Task DeleteAsync(OutboxRecord job)
    {
        for (bool isFirstTry = true; ; isFirstTry = false)
        {
            try
            {
                await rows.DeleteAsync(job).ConfigureAwait(false);
                return;
            }
            catch (Exception failure) when (!host.Stopping.IsCancellationRequested)
            {
                if (isFirstTry)
                {
                    host.Telemetry.SweepFailed(context, failure);
                }

                await Background.WaitAsync(host.Pace.Pause, host.Stopping).ConfigureAwait(false);
            }
        }
    }
}

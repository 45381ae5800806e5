using Behalf.Hangfire.EntityFrameworkCore.Table;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>Decides when this process looks at one outbox: after each commit, and at intervals.</summary>
/// <remarks>Jobs are always read back from the table, so only what was committed is handed over.</remarks>
internal sealed class Relay(string context, Func<Task<OutboxRows>> open, RelayServices host)
{
    private const int MostPasses = 8;

    /// <summary>How often an outbox is found empty before the sweeps end, unless they are to last.</summary>
    private const int MostEmptySweeps = 30;

    private readonly Lock _gate = new();
    private readonly List<Task> _passes = [];
    private bool _wantsPass;
    private bool _isSweeping;
    private bool _sweepsForEver;
    private int _emptySweeps;
    private int _expected;
    private bool _isExpecting;
    private volatile bool _isFailing;

    /// <summary>Ends when the passes that are under way have.</summary>
    public Task Passes
    {
        get
        {
            lock (_gate)
            {
                return Task.WhenAll(_passes);
            }
        }
    }

    public void SweepForEver()
    {
        lock (_gate)
        {
            _sweepsForEver = true;
            KeepSweeping();
        }
    }

    /// <summary>Hands over what has been committed.</summary>
    public void Wake()
    {
        lock (_gate)
        {
            KeepSweeping();
            _wantsPass = true;
            StartPass(unlessRunning: 1);
        }
    }

    /// <summary>
    /// Hands over what has been committed, and looks a few times more. A commit may go unseen, and a two-phase one
    /// is reported before its rows can be read.
    /// </summary>
    public void Expect()
    {
        lock (_gate)
        {
            Wake();
            _expected++;
            if (!_isExpecting)
            {
                _isExpecting = true;
                Background.Run(LookAgainAsync);
            }
        }
    }

    /// <summary>A pass of the caller's own, which reports a database that cannot be reached.</summary>
    public async Task HandOverAsync()
    {
        lock (_gate)
        {
            KeepSweeping();
        }

        await Background.Run(TryPassAsync).ConfigureAwait(false);
        await Passes.ConfigureAwait(false);
    }

    private void KeepSweeping()
    {
        _emptySweeps = 0;
        if (!_isSweeping)
        {
            _isSweeping = true;
            Background.Run(SweepAsync);
        }
    }

    private void AddPass()
    {
        lock (_gate)
        {
            StartPass(unlessRunning: MostPasses);
        }
    }

    private void StartPass(int unlessRunning)
    {
        if (_passes.Count < unlessRunning && !host.Stopping.IsCancellationRequested)
        {
            _wantsPass = false;
            var pass = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            _passes.Add(pass.Task);
            Background.Run(() => PassAsync(pass));
        }
    }

    private async Task PassAsync(TaskCompletionSource pass)
    {
        bool hasWorked = await ReportingAsync(TryPassAsync).ConfigureAwait(false);
        pass.SetResult();
        if (!hasWorked)
        {
            await Background.WaitAsync(host.Pace.Pause, host.Stopping).ConfigureAwait(false);
        }

        lock (_gate)
        {
            _passes.Remove(pass.Task);
            if (_wantsPass)
            {
                StartPass(unlessRunning: MostPasses);
            }
        }
    }

    private async Task<bool> TryPassAsync()
    {
        await using OutboxRows rows = await open().ConfigureAwait(false);
        return await new HandOver(rows, context, host) { FallsBehind = AddPass }.RunAsync()
            .ConfigureAwait(false);
    }

    private async Task SweepAsync()
    {
        bool goesOn;
        do
        {
            bool isEmpty = await ReportingAsync(MeasureAsync).ConfigureAwait(false);
            lock (_gate)
            {
                _emptySweeps = isEmpty ? Math.Min(_emptySweeps + 1, MostEmptySweeps) : 0;
                goesOn = _isSweeping = _sweepsForEver || _emptySweeps < MostEmptySweeps;
            }
        }
        while (goesOn && await Background.WaitAsync(host.Pace.Sweep, host.Stopping).ConfigureAwait(false));
    }

    /// <returns>Whether the outbox is empty.</returns>
    private async Task<bool> MeasureAsync()
    {
        await using OutboxRows rows = await open().ConfigureAwait(false);
        Backlog backlog = await rows.MeasureAsync().ConfigureAwait(false);
        host.Telemetry.Measured(this, context, backlog);
        if (backlog.Count > 0)
        {
            // A pass that is under way may be stuck on one job, or have gone past a job that was committed late.
            AddPass();
        }

        return backlog.Count == 0;
    }

    private async Task LookAgainAsync()
    {
        (int seen, TimeSpan wait) = (Volatile.Read(ref _expected), host.Pace.FirstLook);
        while (await Background.WaitAsync(wait, host.Stopping).ConfigureAwait(false))
        {
            lock (_gate)
            {
                Wake();
                (seen, wait) = (_expected, seen == _expected ? wait * 2 : host.Pace.FirstLook);
                if (wait > host.Pace.FirstLook * 8)
                {
                    _isExpecting = false;
                    return;
                }
            }
        }
    }

    /// <summary>Logs a failure of the database, once for as long as it lasts, and answers false.</summary>
    private async Task<bool> ReportingAsync(Func<Task<bool>> work)
    {
        try
        {
            bool result = await work().ConfigureAwait(false);
            _isFailing = false;
            return result;
        }
        catch (Exception failure)
        {
            if (!_isFailing && !host.Stopping.IsCancellationRequested)
            {
                host.Telemetry.SweepFailed(context, failure);
            }

            _isFailing = true;
            return false;
        }
    }
}

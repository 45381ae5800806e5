using System.Diagnostics;
using Npgsql;

namespace Dispatch.Soak;

/// <summary>Starts a database and the sample, loads them, crashes the database once, and audits what is left.</summary>
public sealed class SoakRun(SoakOptions options, TextWriter log)
{
    private const int DeliveriesPerFirm = 100;
    private const int RequestsBetweenLooks = 500;

    private readonly Findings _findings = new();
    private readonly Ledger _ledger = new();
    private readonly Outage _outage = new();
    private readonly MemoryWatch _memory = new();
    private readonly Stopwatch _clock = new();
    private Task _jobsCaughtUp = Task.CompletedTask;
    private int _sent;

    public async Task<Findings> RunAsync(CancellationToken stop)
    {
        using PostgresServer postgres = PostgresServer.StartDurable();
        string connection = postgres.CreateDatabase();
        await using NpgsqlDataSource database = NpgsqlDataSource.Create(connection);

        // Fewer connections than clients, so that pooled connections and contexts change hands all the time.
        using var site = new DispatchProcess("--postgres", $"{connection};Maximum Pool Size=16;Timeout=60;Max Auto Prepare=100");
        await site.StartedAsync();
        try
        {
            using Staff staff = await Staff.HireAsync(database, site.Address, options.Clients);
            IReadOnlyList<Order> orders = await staff.TakeOrdersAsync(DeliveriesPerFirm, _ledger);
            await Backlog.DrainAsync(database, stop);

            var sender = new Sender(_findings, _outage, stop);
            _clock.Start();
            await Task.WhenAll(staff.Employees.Select(employee => LoadAsync(new Workload(employee, orders, _ledger, sender), site, postgres, database, stop)));
            log.WriteLine($"{_sent:N0} requests from {options.Clients} clients in {_clock.Elapsed.TotalSeconds:N0} s: {sender}");
            log.WriteLine($"Jobs: {await Backlog.DrainAsync(database, stop)}, done after {_clock.Elapsed.TotalSeconds:N0} s");
            log.WriteLine($"Audit: {Audit.Run(await Stored.ReadAsync(database), _ledger, _findings)}");
            log.WriteLine($"Memory: {_memory.Judge(options.Requests, _findings)}");
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            _findings.Add(Fault.Unfinished, $"Stopped after {_sent:N0} requests.");
        }

        if (_findings.Faults.Contains(Fault.WrongAnswer))
        {
            log.WriteLine($"The sample's last output:{Environment.NewLine}{site.Output}");
        }

        return _findings;
    }

    private async Task LoadAsync(Workload workload, DispatchProcess site, PostgresServer postgres, NpgsqlDataSource database, CancellationToken stop)
    {
        while (Volatile.Read(ref _sent) < options.Requests)
        {
            await Volatile.Read(ref _jobsCaughtUp);
            await workload.SendOneAsync();
            int sent = Interlocked.Increment(ref _sent);
            if (sent % RequestsBetweenLooks == 0)
            {
                Volatile.Write(ref _jobsCaughtUp, Backlog.KeepShortAsync(database, stop));
            }

            if (sent % (options.Requests / 100) == 0)
            {
                _memory.Add(site.WorkingSet);
            }

            if (sent % (options.Requests / 10) == 0)
            {
                log.WriteLine($"{sent,9:N0} requests {_clock.Elapsed.TotalSeconds,5:N0} s {site.WorkingSet >> 20,5} MiB");
            }

            // In the first quarter, so that the code which only failures load is not taken for a leak.
            if (sent == options.Requests / 5)
            {
                log.WriteLine($"The database crashed, and was back after {(await _outage.CauseAsync(postgres)).TotalSeconds:N1} s.");
                database.Clear();
            }
        }
    }
}

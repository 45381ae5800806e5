using System.Collections.Concurrent;
using System.Data.Common;
using Behalf.Diagnostics;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Setup;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Hangfire.EntityFrameworkCore.Table;
using Behalf.Hosting;
using Hangfire;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>
/// The outboxes that one host knows: those of its registered contexts, and any other to which it saves a job.
/// </summary>
internal sealed class Outboxes : IDisposable
{
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stopping = new();
    private readonly RelayServices _services;
    private readonly ConcurrentDictionary<Address, Relay> _relays = new();
    private readonly ConcurrentDictionary<Address, RegisteredContext> _registered = new();
    private readonly TaskCompletionSource _searched = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Outboxes(HostServices host, JobStorage? storage)
    {
        _services = new(
            new(host.Root) { TiedStorage = storage },
            new(host.Root.GetRequiredService<ActorTelemetry>().Logger),
            host.Root.GetService<Pace>() ?? new(),
            _stopping.Token);
        Background.Run(() => SearchAsync(RegisteredContext.AllOf(host)));
    }

    public JobQueue Queue => _services.Queue;

    /// <summary>
    /// Starts the host's sweeps, unless they have begun, and ties the host to a storage if one is given.
    /// </summary>
    public static Outboxes Of(HostServices host, JobStorage? storage = null)
    {
        Outboxes outboxes = host.Keep(_ => new Outboxes(host, storage));
        if (storage is not null)
        {
            outboxes.Queue.TiedStorage = storage;
        }

        return outboxes;
    }

    public static Outboxes Of(DbContext db)
    {
        _ = PolicyHost.Of(db);
        return Of(db.GetService<IDbContextOptions>().FindExtension<BehalfOptions>()!.Container);
    }

    /// <summary>Has the jobs that a save has stored handed over, as soon as they are committed.</summary>
    public void Stored(DbContext db) => Reporting(db.GetType().Name, () =>
    {
        if (IsInMemory(db))
        {
            HandOverInMemory(db);
        }
        else if (RelayOf(db) is var relay && CommitWatch.TryWatch(db, relay.Expect))
        {
            relay.Expect();
        }
        else
        {
            relay.Wake();
        }
    });

    public Task HandOverAsync(DbContext db)
    {
        if (!IsInMemory(db))
        {
            return RelayOf(db).HandOverAsync();
        }

        HandOverInMemory(db);
        return Task.CompletedTask;
    }

    /// <summary>Lets the jobs that Hangfire is just taking be deleted, so that a clean stop repeats none.</summary>
    public void Dispose()
    {
        _stopping.Cancel();
        Task.WhenAll(_relays.Values.Select(relay => relay.Passes)).Wait(LongestStop);
        _services.Telemetry.Dispose();
    }

    private static bool IsInMemory(DbContext db) => Dialect.Of(db).IsInMemory(db.Database.GetDbConnection());

    private static Address AddressOf(DbContext db) => new(db.Database.GetConnectionString(), OutboxTable.Of(db).Name);

    private Relay RelayOf(DbContext db) => _relays.GetOrAdd(AddressOf(db), CreateRelay, db);

    private Relay CreateRelay(Address address, DbContext db)
    {
        OutboxTable table = OutboxTable.Of(db);
        DbConnection pattern = CopiedSource.Copy(db.Database.GetDbConnection());
        return new(db.GetType().Name, OpenAsync, _services);

        async Task<OutboxRows> OpenAsync()
        {
            await _searched.Task.ConfigureAwait(false);
            return new(table, _registered.TryGetValue(address, out RegisteredContext? context)
                ? context.Create()
                : new CopiedSource(pattern));
        }
    }

    /// <summary>The one connection is the caller's, so the caller waits. Nothing there outlives a crash.</summary>
    private void HandOverInMemory(DbContext db)
    {
        string context = db.GetType().Name;
        var pass = new HandOver(
            new(OutboxTable.Of(db), new BorrowedSource(db.Database.GetDbConnection())), context, _services);
        void Run() => Reporting(context, () => Background.Run(pass.RunAsync).GetAwaiter().GetResult());
        if (!CommitWatch.TryWatch(db, Run))
        {
            Run();
        }
    }

    /// <summary>The save has succeeded, so its caller must not hear of a failure.</summary>
    private void Reporting(string context, Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure)
        {
            _services.Telemetry.SweepFailed(context, failure);
        }
    }

    /// <summary>Goes on trying a context that cannot be created, as some cannot while their database is down.</summary>
    private async Task SearchAsync(List<RegisteredContext> contexts)
    {
        for (int round = 0; ; round++)
        {
            foreach (RegisteredContext context in contexts.ToArray())
            {
                try
                {
                    await SweepIfItHasOutboxAsync(context).ConfigureAwait(false);
                    contexts.Remove(context);
                }
                catch (Exception failure)
                {
                    if (round == 0 && !_stopping.IsCancellationRequested)
                    {
                        _services.Telemetry.ContextNotSwept(context.Name, failure);
                    }
                }
            }

            _searched.TrySetResult();
            if (contexts.Count == 0
                || !await Background.WaitAsync(_services.Pace.AfterFailures(round), _stopping.Token)
                    .ConfigureAwait(false))
            {
                return;
            }
        }
    }

    private async Task SweepIfItHasOutboxAsync(RegisteredContext context)
    {
        ContextSource source = context.Create();
        await using (source.ConfigureAwait(false))
        {
            if (PolicyHost.Find(source.Db) is null || OutboxTable.Find(source.Db) is null || IsInMemory(source.Db))
            {
                return;
            }

            // A connection object that the app gave to the context may be in use elsewhere.
            if (RelationalOptionsExtension.Extract(source.Db.GetService<IDbContextOptions>()).Connection is null)
            {
                _registered.TryAdd(AddressOf(source.Db), context);
            }

            RelayOf(source.Db).SweepForEver();
        }
    }

    private readonly record struct Address(string? ConnectionString, string Table);
}

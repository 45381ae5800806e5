using System.Data.Common;
using System.Globalization;
using Behalf.Hangfire.EntityFrameworkCore.Relaying;
using Hangfire;
using Hangfire.AspNetCore;
using Hangfire.Common;
using Hangfire.InMemory;
using Hangfire.Storage.Monitoring;
using Microsoft.Extensions.Logging.Testing;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests;

/// <summary>One process's services, with a Hangfire worker if the test wants jobs to run.</summary>
internal sealed class MailHost : IDisposable
{
    /// <summary>No sweep follows the first, so a job that runs was handed over because of its commit.</summary>
    public static readonly Pace NoSweeps = new() { Sweep = TimeSpan.FromHours(1), FirstLook = TimeSpan.FromHours(1) };

    public static readonly Pace Brisk =
        new() { Sweep = TimeSpan.FromMilliseconds(50), Pause = TimeSpan.FromMilliseconds(20) };

    private readonly Func<DbContextOptionsBuilder, DbContextOptionsBuilder> _provider;
    private readonly List<IServiceScope> _scopes = [];
    private BackgroundJobServer? _worker;

    public MailHost(
        Func<DbContextOptionsBuilder, DbContextOptionsBuilder> provider,
        Pace? pace = null,
        JobStorage? storage = null,
        Action<IServiceCollection>? register = null)
    {
        _provider = provider;
        Storage = storage ?? new InMemoryStorage();
        var services = new ServiceCollection();
        MailJobs.AddTo(services);
        services.AddFakeLogging().AddSingleton(pace ?? NoSweeps);
        services.AddSingleton<IJobFilterProvider>(
            new JobFilterProviderCollection(JobFilterProviders.Providers, Filters));
        (register ?? (all => all.AddDbContext<MailDb>(Configure)))(services);
        Services = services.BuildServiceProvider(validateScopes: true);
    }

    public ServiceProvider Services { get; }

    public JobStorage Storage { get; }

    /// <summary>Hangfire filters for this host alone.</summary>
    public JobFilterCollection Filters { get; } = [];

    public Runs Runs => Services.GetRequiredService<Runs>();

    public IEnumerable<FakeLogRecord> Logged(string name) =>
        Services.GetFakeLogCollector().GetSnapshot().Where(record => record.Id.Name == name);

    /// <summary>Reads until the condition holds. The limit only ends a test that has failed.</summary>
    public static async Task UntilAsync(Func<bool> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(40));
        while (!condition())
        {
            Assert.False(limit.IsCancellationRequested, "What the test waited for did not happen.");
            await Task.Delay(20);
        }
    }

    public MailHost CreateTables()
    {
        Open().Database.EnsureCreated();
        return this;
    }

    public MailHost Start()
    {
        GlobalConfiguration.Configuration.UseStorage(Storage).UseBehalf(Services);
        return this;
    }

    public MailDb Open() => Open<MailDb>();

    public T Open<T>()
        where T : notnull
    {
        IServiceScope scope = Services.CreateScope();
        lock (_scopes)
        {
            _scopes.Add(scope);
        }

        return scope.ServiceProvider.GetRequiredService<T>();
    }

    public long Count(string table)
    {
        DbContextOptionsBuilder options = _provider(new());
        using var db = new DbContext(options.Options);
        db.Database.OpenConnection();
        using DbCommand command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = db.Database.IsMySql()
            ? $"SELECT COUNT(*) FROM {table}"
            : $"SELECT COUNT(*) FROM \"{table}\"";
        return Convert.ToInt64(command.ExecuteScalar(), CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// Runs jobs until the outbox and the queue are both empty, and returns all that have run, sorted.
    /// </summary>
    public async Task<string[]> RunAsync(string outbox = "BehalfJobs", int stuck = 0)
    {
        _worker ??= new(
            new()
            {
                WorkerCount = 1,
                SchedulePollingInterval = TimeSpan.FromMilliseconds(50),
                Activator = new AspNetCoreJobActivator(Services.GetRequiredService<IServiceScopeFactory>()),
            },
            Storage);
        await UntilAsync(() => Finished() is { } before && Count(outbox) == stuck && Finished() == before);
        Assert.Empty(Storage.GetMonitoringApi().FailedJobs(0, 10).Select(job => job.Value.ExceptionDetails));
        return [.. Runs.Order(StringComparer.Ordinal)];
    }

    public void Dispose()
    {
        _worker?.Dispose();
        _scopes.ForEach(scope => scope.Dispose());
        Services.Dispose();
    }

    private void Configure(IServiceProvider services, DbContextOptionsBuilder options) =>
        _provider(options).UseBehalf(services);

    /// <summary>The number of jobs that have ended, or null while any is queued or running.</summary>
    private long? Finished()
    {
        StatisticsDto jobs = Storage.GetMonitoringApi().GetStatistics();
        return jobs.Enqueued + jobs.Processing == 0 ? jobs.Succeeded + jobs.Failed : null;
    }
}

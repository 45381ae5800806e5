using Behalf.TestSupport;
using Hangfire;
using Hangfire.Common;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Hangfire.Storage.SQLite;

namespace Behalf.Benchmarks;

/// <summary>Enqueues 200 empty jobs, and waits until two workers have run them.</summary>
public static class JobWork
{
    private const int Jobs = 200;

    private static readonly SemaphoreSlim Finished = new(0);

    public static void Run(bool expectsActor)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(Current.State == ActorState.Actor, expectsActor);
        Finished.Release();
    }

    /// <param name="store">The kind of database.</param>
    /// <param name="outbox">Whether each of Behalf's jobs goes through the outbox, in a save of its own.</param>
    /// <param name="callers">How many enqueue at once.</param>
    internal static Task<Pair> CreateAsync(Store store, bool outbox = false, int callers = 1)
    {
        ServiceProvider host = CreateHost(store);
        IDbContextFactory<OutboxDb> contexts = host.GetRequiredService<IDbContextFactory<OutboxDb>>();
        using (OutboxDb db = contexts.CreateDbContext())
        {
            db.Database.EnsureCreated();
        }

        (JobStorage plainStorage, JobStorage storage) = (Storage(store), Storage(store));
        GlobalConfiguration.Configuration.UseStorage(storage).UseBehalf(host);
        JobFilterCollection plainFilters = FiltersWithoutBehalf();
        BackgroundJobServer[] servers = [Workers(plainStorage, plainFilters), Workers(storage, GlobalJobFilters.Filters)];
        var plainClient = new BackgroundJobClient(plainStorage, plainFilters);
        var client = new BackgroundJobClient(storage, GlobalJobFilters.Filters);

        void EnqueueWithBehalf()
        {
            using IDisposable actor = Current.As(Member.Dispatcher);
            if (outbox)
            {
                using OutboxDb db = contexts.CreateDbContext();
                db.Enqueue(() => Run(true));
                db.SaveChanges();
            }
            else
            {
                client.Enqueue(() => Run(true));
            }
        }

        Task StopAsync() => Task.Run(() =>
        {
            Array.ForEach(servers, server => server.Dispose());
            host.Dispose();
        });

        var pair = new Pair(() => RunAllAsync(callers, () => plainClient.Enqueue(() => Run(false))), () => RunAllAsync(callers, EnqueueWithBehalf), StopAsync);
        return Task.FromResult(pair with { RunsElsewhere = true });
    }

    private static async Task RunAllAsync(int callers, Action enqueue)
    {
        void EnqueueShare()
        {
            for (int i = 0; i < Jobs / callers; i++)
            {
                enqueue();
            }
        }

        await Task.WhenAll(Enumerable.Range(0, callers).Select(_ =>
            Task.Factory.StartNew(EnqueueShare, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        for (int i = 0; i < Jobs; i++)
        {
            _ = await Finished.WaitAsync(TimeSpan.FromMinutes(1)) ? 0 : throw new TimeoutException("A job did not finish.");
        }
    }

    private static ServiceProvider CreateHost(Store store)
    {
        string connection = store.IsPostgres ? PostgresServer.Shared.CreateDatabase() : $"Data Source={NewFile(store)}";
        return new ServiceCollection().AddBehalf<Member>().AddResolver<KnownMember>().Services
            .AddPooledDbContextFactory<OutboxDb>((provider, options) =>
                (store.IsPostgres ? options.UseNpgsql(connection) : options.UseSqlite(connection)).UseBehalf(provider))
            .BuildServiceProvider();
    }

    // Hangfire's filters are global, so the baseline gets a copy.
    private static JobFilterCollection FiltersWithoutBehalf()
    {
        var filters = new JobFilterCollection();
        foreach (JobFilter filter in GlobalJobFilters.Filters.Where(filter => filter.Instance.GetType().Assembly != typeof(BehalfHangfireExtensions).Assembly))
        {
            filters.Add(filter.Instance, filter.Order);
        }

        return filters;
    }

    private static BackgroundJobServer Workers(JobStorage storage, IJobFilterProvider filters) =>
        new(new BackgroundJobServerOptions { WorkerCount = 2, FilterProvider = filters }, storage);

    private static JobStorage Storage(Store store)
    {
        TimeSpan poll = TimeSpan.FromMilliseconds(50);
        var options = new PostgreSqlStorageOptions { QueuePollInterval = poll };
        return store.IsPostgres
            ? new PostgreSqlStorage(new NpgsqlConnectionFactory(PostgresServer.Shared.CreateDatabase(), options), options)
            : new SQLiteStorage(NewFile(store), new SQLiteStorageOptions { QueuePollInterval = poll });
    }

    private static string NewFile(Store store) => Path.Combine(store.Folder, $"{Guid.NewGuid():N}.db");

    private sealed class OutboxDb(DbContextOptions<OutboxDb> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.UseJobOutbox();
    }
}

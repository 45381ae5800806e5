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

    internal static Task<Pair> CreateAsync(Store store)
    {
        GlobalConfiguration.Configuration.UseBehalf(new ServiceCollection().AddBehalf<Member>().AddResolver<KnownMember>().Services.BuildServiceProvider());

        // Hangfire's filters are global, so the baseline gets a copy without Behalf's.
        var plainFilters = new JobFilterCollection();
        foreach (JobFilter filter in GlobalJobFilters.Filters.Where(filter => filter.Instance.GetType().Namespace != nameof(Behalf)))
        {
            plainFilters.Add(filter.Instance, filter.Order);
        }

        List<BackgroundJobServer> servers = [];
        Func<Task> Side(IJobFilterProvider filters, bool withBehalf)
        {
            JobStorage storage = Storage(store);
            var client = new BackgroundJobClient(storage, filters);
            servers.Add(new(new BackgroundJobServerOptions { WorkerCount = 2, FilterProvider = filters }, storage));
            return async () =>
            {
                using IDisposable? scope = withBehalf ? Current.As(Member.Dispatcher) : null;
                for (int i = 0; i < Jobs; i++)
                {
                    client.Enqueue(() => Run(withBehalf));
                }

                for (int i = 0; i < Jobs; i++)
                {
                    _ = await Finished.WaitAsync(TimeSpan.FromMinutes(1)) ? 0 : throw new TimeoutException("A job did not finish.");
                }
            };
        }

        Task StopAsync() => Task.Run(() => servers.ForEach(server => server.Dispose()));
        return Task.FromResult(new Pair(Side(plainFilters, false), Side(GlobalJobFilters.Filters, true), StopAsync) { RunsElsewhere = true });
    }

    private static JobStorage Storage(Store store)
    {
        TimeSpan poll = TimeSpan.FromMilliseconds(50);
        var options = new PostgreSqlStorageOptions { QueuePollInterval = poll };
        return store.IsPostgres
            ? new PostgreSqlStorage(new NpgsqlConnectionFactory(PostgresServer.Shared.CreateDatabase(), options), options)
            : new SQLiteStorage(Path.Combine(store.Folder, $"{Guid.NewGuid():N}.db"), new SQLiteStorageOptions { QueuePollInterval = poll });
    }
}

using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Hangfire.Client;
using Hangfire.InMemory;
using Hangfire.PostgreSql;
using Hangfire.PostgreSql.Factories;
using Npgsql;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Relaying;

public sealed class SweepTests : OutboxTest
{
    [Fact]
    public async Task Three_hosts_that_save_and_sweep_together_hand_each_job_over_once()
    {
        var storage = new InMemoryStorage();
        MailHost[] hosts =
            [Start(MailHost.Brisk, storage), Start(MailHost.Brisk, storage), Start(MailHost.Brisk, storage)];

        await Task.WhenAll(Enumerable.Range(0, 6).Select(user => Task.Run(async () =>
        {
            using IDisposable clerk = Current.As(new Clerk($"clerk {user}"));
            MailDb db = hosts[user % 3].Open();
            for (int number = 0; number < 50; number++)
            {
                db.Enqueue<MailJobs>(jobs => jobs.Note($"{user}.{number}"));
                _ = number % 25 == 24 ? await db.SaveChangesAsync() : 0;
            }
        })));

        IEnumerable<string> expected = from user in Enumerable.Range(0, 6) from number in Enumerable.Range(0, 50) select $"clerk {user}: {user}.{number}";
        Assert.Equal(expected.Order(StringComparer.Ordinal), await hosts[2].RunAsync());
        Assert.All(hosts, host => Assert.Empty(host.Logged("SweepFailed")));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_hand_over_that_outlasts_its_claim_is_not_repeated_and_stops_no_save()
    {
        TimeSpan claim = TimeSpan.FromSeconds(3);
        MailHost host = Start(MailHost.Brisk with { Claim = claim });
        using var storageAnswers = new ManualResetEventSlim();
        int tries = 0;
        host.Filters.Add(new BeforeCreating(creating =>
        {
            if (creating.Job.Args[0] is "slow" && Interlocked.Increment(ref tries) == 1)
            {
                storageAnswers.Wait();
            }
        }));
        await NoteAsync(host, "slow");
        await MailHost.UntilAsync(() => tries > 0);

        await NoteAsync(host, "quick");
        Assert.Equal(["north: quick"], await host.RunAsync(stuck: 1));
        await Task.Delay(claim * 1.5);
        storageAnswers.Set();

        Assert.Equal(["north: quick", "north: slow"], await host.RunAsync());
        Assert.Equal(1, tries);
    }

    [Fact]
    public async Task Jobs_that_Hangfire_will_not_take_are_kept_and_block_no_other()
    {
        MailHost host = Start(MailHost.Brisk);
        bool isMended = false;
        host.Filters.Add(
            new BeforeCreating(creating =>
                _ = isMended || creating.Job.Args[0] is not "bad" ? 0 : throw new FormatException()));
        await NoteAsync(host, [.. Enumerable.Repeat("bad", 40), "good"]);

        Assert.Equal(["north: good"], await host.RunAsync(stuck: 40));
        await MailHost.UntilAsync(() => host.Logged("HandOverFailed").Count() >= 40);
        Assert.All(host.Logged("HandOverFailed"), record => Assert.IsType<FormatException>(record.Exception));

        isMended = true;
        Assert.Equal(41, (await host.RunAsync()).Length);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_job_whose_method_is_gone_shows_in_the_metrics()
    {
        ConcurrentDictionary<string, double> metrics = [];
        using MeterListener listener = Listen(nameof(MeasuredDb), metrics);
        MailHost host = Start(MailHost.Brisk, register: services =>
            services.AddDbContext<MailDb, MeasuredDb>((provider, options) => Store.Use(options).UseBehalf(provider)));
        using IDisposable system = Current.AsSystem("leaving an old job");
        await host.Open().Database.ExecuteSqlAsync($"""
            INSERT INTO BehalfJobs (Version, CreatedAt, Invocation, Culture, UICulture, Failures)
            VALUES (1, {DateTime.UtcNow.AddHours(-1)}, {"""{"t":"Gone, Gone","m":"Run"}"""}, '', '', 0)
            """);
        double Read(string name)
        {
            listener.RecordObservableInstruments();
            return metrics.GetValueOrDefault($"behalf.outbox.{name}");
        }

        await MailHost.UntilAsync(() => Read("failures") >= 2 && Read("backlog") == 1);
        Assert.InRange(Read("age"), 3600, 4000);

        await host.Open().Database.ExecuteSqlAsync($"DELETE FROM BehalfJobs");
        await MailHost.UntilAsync(() => Read("backlog") == 0 && Read("age") == 0);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_filter_may_cancel_a_job_but_a_failure_that_it_swallows_loses_none()
    {
        MailHost host = Start(MailHost.Brisk);
        int failures = 0;
        host.Filters.Add(new SwallowsFailures());
        host.Filters.Add(new BeforeCreating(creating =>
        {
            creating.Canceled = creating.Job.Args[0] is "canceled";
            _ = creating.Canceled || failures++ > 0 ? 0 : throw new FormatException();
        }));

        await NoteAsync(host, "canceled", "failing once");

        Assert.Equal(["north: failing once"], await host.RunAsync());
        Assert.Single(host.Logged("HandOverFailed"));
    }

    [Fact]
    public async Task Saves_go_on_while_the_job_storage_is_down_and_their_jobs_run_once_it_is_back()
    {
        Assert.SkipUnless(PostgresServer.IsInstalled, PostgresServer.SkipReason);
        string jobs = PostgresServer.Shared.CreateDatabase();
        var options = new PostgreSqlStorageOptions { QueuePollInterval = TimeSpan.FromMilliseconds(50) };
        MailHost host = Start(
            MailHost.Brisk, new PostgreSqlStorage(new NpgsqlConnectionFactory(jobs, options), options));

        await AllowConnectionsAsync(jobs, false);
        foreach (Clerk user in new[] { Clerk.North, Clerk.South })
        {
            using IDisposable clerk = Current.As(user);
            MailDb db = host.Open();
            Write(db, "during the outage");
            await db.SaveChangesAsync();
        }

        await MailHost.UntilAsync(() => host.Logged("HandOverFailed").Count() >= 5);
        Assert.Equal(2, host.Count("BehalfJobs"));

        await AllowConnectionsAsync(jobs, true);
        await host.RunAsync();
        await MailHost.UntilAsync(() => host.Runs.Count >= 2);
        Assert.Equal(["north: during the outage", "south: during the outage"], await host.RunAsync());
    }

    [Fact]
    [OnDatabases(TestDatabase.Postgres)]
    public async Task A_database_that_fails_before_the_clean_up_causes_no_repeat()
    {
        MailHost host = Start(MailHost.Brisk);
        int tries = 0;
        host.Filters.Add(new BeforeCreating(_ =>
        {
            if (Interlocked.Increment(ref tries) == 1)
            {
                AllowConnectionsAsync(Store.ConnectionString, false).GetAwaiter().GetResult();
            }
        }));
        await NoteAsync(host, "once");
        await MailHost.UntilAsync(() =>
            host.Storage.GetMonitoringApi().GetStatistics().Enqueued == 1 && host.Logged("SweepFailed").Any());

        await AllowConnectionsAsync(Store.ConnectionString, true);

        Assert.Equal(["north: once"], await host.RunAsync());
    }

    private static async Task NoteAsync(MailHost host, params string[] texts)
    {
        using IDisposable clerk = Current.As(Clerk.North);
        MailDb db = host.Open();
        Array.ForEach(texts, text => db.Enqueue<MailJobs>(jobs => jobs.Note(text)));
        await db.SaveChangesAsync();
    }

    private static async Task AllowConnectionsAsync(string connectionString, bool allow)
    {
        string database = new NpgsqlConnectionStringBuilder(connectionString).Database!;
        await using var server = new NpgsqlConnection($"{connectionString};Database=postgres;Pooling=false");
        await server.OpenAsync();
        await using var change = new NpgsqlCommand($"ALTER DATABASE {database} ALLOW_CONNECTIONS {allow}", server);
        await change.ExecuteNonQueryAsync();
        change.CommandText =
            $"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{database}' AND NOT {allow}";
        await change.ExecuteNonQueryAsync();

        using var pooled = new NpgsqlConnection(connectionString);
        NpgsqlConnection.ClearPool(pooled);
    }

    private static MeterListener Listen(string context, ConcurrentDictionary<string, double> metrics)
    {
        void Record(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
        {
            if (tags is [{ Key: "behalf.context", Value: string name }] && name == context)
            {
                metrics.AddOrUpdate(instrument.Name, value, (_, sum) => instrument.IsObservable ? value : sum + value);
            }
        }

        var listener = new MeterListener();
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Record(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Record(instrument, value, tags));
        listener.InstrumentPublished = (instrument, self) =>
        {
            if (instrument.Meter.Name == "Behalf")
            {
                self.EnableMeasurementEvents(instrument);
            }
        };
        listener.Start();
        return listener;
    }

    private sealed class MeasuredDb(DbContextOptions options) : MailDb(options);

    private sealed class SwallowsFailures : IClientExceptionFilter
    {
        public void OnClientException(ClientExceptionContext filterContext) => filterContext.ExceptionHandled = true;
    }
}

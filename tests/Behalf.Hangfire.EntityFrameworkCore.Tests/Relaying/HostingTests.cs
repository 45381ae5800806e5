using System.Data.Common;
using Hangfire;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Relaying;

/// <summary>The ways in which apps make their contexts and set Hangfire up.</summary>
public sealed class HostingTests : OutboxTest
{
    [Fact]
    public async Task Each_tenant_s_jobs_are_handed_over_from_its_own_database()
    {
        using var south = new TestStore();
        MailHost host = Keep(
            new(
                options => south.Use(options),
                register: services => services.AddDbContext<MailDb>((provider, options) =>
                    (Current.Actor<Clerk>() == Clerk.North ? Store : south).Use(options).UseBehalf(provider)))).Start();
        foreach (Clerk user in new[] { Clerk.North, Clerk.South })
        {
            using IDisposable clerk = Current.As(user);
            MailDb db = host.CreateTables().Open();
            Write(db, $"for {user.Name}");
            await db.SaveChangesAsync();
            await db.HandOverJobsAsync();
        }

        Assert.Equal(["north: for north", "south: for south"], await host.RunAsync());
        Assert.Single(host.Logged("ContextNotSwept"));
    }

    [Fact]
    public async Task What_is_left_in_a_database_that_no_service_leads_to_is_handed_over_on_request()
    {
        MailHost stopped = Start();
        stopped.Filters.Add(new BeforeCreating(_ => throw new FormatException()));
        MailDb before = stopped.Open();
        before.Enqueue<MailJobs>(jobs => jobs.Note("left behind"));
        await before.SaveChangesAsync();
        await MailHost.UntilAsync(() => stopped.Logged("HandOverFailed").Any());
        stopped.Services.Dispose();

        MailHost host = Keep(new(options => Store.Use(options), MailHost.Brisk, register: _ => { })).Start();
        Assert.Empty(await host.RunAsync(stuck: 1));
        await using var db = new MailDb(Store.Use(new()).UseBehalf(host.Services).Options);
        await db.HandOverJobsAsync();

        Assert.Equal(["nobody: left behind"], await host.RunAsync());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_registered_context_opens_the_connections_so_that_its_interceptors_apply()
    {
        var opened = new OpenedByNobody();
        MailHost host = Start(register: services =>
            services.AddDbContextFactory<MailDb>((provider, options) =>
                Store.Use(options).AddInterceptors(opened).UseBehalf(provider)));
        using IDisposable clerk = Current.As(Clerk.North);
        MailDb db = host.Open();
        await db.HandOverJobsAsync();
        opened.Count = 0;

        Write(db, "a");
        await db.SaveChangesAsync();

        Assert.Equal(["north: a"], await host.RunAsync());
        Assert.InRange(opened.Count, 3, int.MaxValue);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_database_in_memory_has_handed_its_jobs_over_when_the_commit_returns()
    {
        await using var connection = new SqliteConnection("Data Source=:memory:");
        await connection.OpenAsync();
        MailHost host = Keep(new(options =>
        {
            TestStore.AllowManyServiceProviders(options);
            return options.UseSqlite(connection);
        })).CreateTables().Start();
        long Queued() => host.Storage.GetMonitoringApi().GetStatistics().Enqueued;
        MailDb db = host.Open();
        using IDisposable clerk = Current.As(Clerk.North);

        Write(db, "alone");
        await db.SaveChangesAsync();
        Assert.Equal(1, Queued());

        using (IDbContextTransaction transaction = db.Database.BeginTransaction())
        {
            Write(db, "in a transaction");
            db.SaveChanges();
            await db.HandOverJobsAsync();
            Assert.Equal(1, Queued());
            transaction.Commit();
        }

        Assert.Equal((2, 0), (Queued(), host.Count("BehalfJobs")));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_host_that_never_asked_for_Hangfire_sets_it_up_and_survives_a_first_failure()
    {
        int setUps = 0;
        MailHost host = null!;
        host = Keep(new(options => Store.Use(options), MailHost.Brisk, register: services => services
            .AddDbContext<MailDb>((provider, options) => Store.Use(options).UseBehalf(provider))
            .AddHangfire((provider, jobs) =>
            {
                // Hangfire's log is global, and must not end with this host.
                jobs.UseNoOpLogProvider();
                (++setUps > 2 ? jobs : throw new TimeoutException()).UseStorage(host.Storage).UseBehalf(provider);
            })));
        MailDb db = host.CreateTables().Open();
        using (Current.As(Clerk.North))
        {
            Write(db, "a");
            await db.SaveChangesAsync();
        }

        Assert.Equal(["north: a"], await host.RunAsync());
    }

    [Fact]
    public async Task A_host_that_stops_finishes_the_job_in_hand_and_frees_the_rest()
    {
        MailHost first = Start(MailHost.NoSweeps with { Claim = TimeSpan.FromHours(1) });
        Task? stopping = null;
        first.Filters.Add(new BeforeCreating(_ =>
        {
            stopping ??= Task.Run(first.Services.Dispose);
            Thread.Sleep(500);
        }));
        MailDb db = first.Open();
        Array.ForEach(["a", "b", "c"], text => db.Enqueue<MailJobs>(jobs => jobs.Note(text)));
        await db.SaveChangesAsync();
        await MailHost.UntilAsync(() => stopping?.IsCompleted == true);

        Assert.Equal(["nobody: a", "nobody: b", "nobody: c"], await Start(MailHost.Brisk, first.Storage).RunAsync());
    }

    private sealed class OpenedByNobody : DbConnectionInterceptor
    {
        public int Count { get; set; }

        public override Task ConnectionOpenedAsync(
            DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
        {
            Count += Current.State == ActorState.Nobody ? 1 : 0;
            return Task.CompletedTask;
        }
    }
}

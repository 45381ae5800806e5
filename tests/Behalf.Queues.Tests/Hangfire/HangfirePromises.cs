using Hangfire;
using Hangfire.Common;
using Hangfire.States;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Queues.Tests;

public sealed class HangfirePromises(HangfireHost host) : QueuePromises<HangfireHost>(host);

public sealed class HangfireHost : QueueHost
{
    private readonly string _file = Path.Combine(Path.GetTempPath(), $"behalf-{Guid.NewGuid():N}.db");

    private IBackgroundJobClientV2 Jobs => Services.GetRequiredService<IBackgroundJobClientV2>();

    public override Task SendAsync(Errand errand) =>
        Task.FromResult(Jobs.Enqueue<ErrandJobs>(jobs => jobs.Run(errand)));

    public override Task ScheduleAsync(Errand errand, TimeSpan delay) =>
        Task.FromResult(Jobs.Schedule<ErrandJobs>(jobs => jobs.Run(errand), delay));

    public override Task SendToOutboxHandlerAsync(Errand errand) =>
        Task.FromResult(Jobs.Enqueue<ErrandJobs>(jobs => jobs.RunWithOutbox(errand)));

    public override Task SendRawAsync(Errand errand, string? stamp) => Task.FromResult(Jobs.Create(
        Job.FromExpression<ErrandJobs>(jobs => jobs.Run(errand)),
        new EnqueuedState(),
        stamp is null ? [] : new Dictionary<string, object> { ["Behalf"] = stamp }));

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        SqliteConnection.ClearAllPools();
        File.Delete(_file);
    }

    protected override async ValueTask ConfigureAsync(HostApplicationBuilder builder)
    {
        await using (var db =
            new ErrandDb(new DbContextOptionsBuilder<ErrandDb>().UseSqlite($"Data Source={_file}").Options))
        {
            await db.Database.EnsureCreatedAsync();
        }

        // begin-snippet: outbox-setup
        builder.Services.AddDbContext<ErrandDb>((services, db) =>
            db.UseSqlite($"Data Source={_file}").UseBehalf(services));
        builder.Services.AddHangfire((services, jobs) => jobs.UseInMemoryStorage().UseBehalf(services));
        // end-snippet
        builder.Services.AddHangfireServer(server =>
            (server.WorkerCount, server.SchedulePollingInterval) = (8, TimeSpan.FromMilliseconds(50)));
    }
}

public sealed class ErrandDb(DbContextOptions<ErrandDb> options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.UseJobOutbox();
}

[AutomaticRetry(Attempts = 3, DelaysInSeconds = [0])]
public sealed class ErrandJobs(ErrandRunner runner, IBackgroundJobClient queue, ErrandDb db)
{
    public Task Run(Errand errand) =>
        runner.RunAsync(errand, next => Task.FromResult(queue.Enqueue<ErrandJobs>(jobs => jobs.Run(next))));

    public async Task RunWithOutbox(Errand errand)
    {
        await runner.RunAsync(errand, next =>
        {
            db.Enqueue<ErrandJobs>(jobs => jobs.Run(next));
            return Task.CompletedTask;
        });
        await db.SaveChangesAsync();
    }
}

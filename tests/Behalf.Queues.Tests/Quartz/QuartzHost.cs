using Npgsql;
using Quartz;

namespace Behalf.Queues.Tests;

public sealed class QuartzOnPostgresPromises(QuartzHost host) : QueuePromises<QuartzHost>(host);

/// <summary>With the persistent store on PostgreSQL, whose outbox is the app's own transaction.</summary>
public sealed class QuartzHost : QueueHost
{
    private string _database = "";

    public override string? Missing => PostgresServer.IsInstalled ? null : PostgresServer.SkipReason;

    private IScheduler Scheduler => Services.GetRequiredService<IScheduler>();

    public override Task SendAsync(Errand errand) => ScheduleAsync(errand, TimeSpan.Zero);

    public override Task ScheduleAsync(Errand errand, TimeSpan delay) =>
        Scheduler.ScheduleJob<ErrandJob, Errand>(errand, delay).AsTask();

    public override Task SendToOutboxHandlerAsync(Errand errand) =>
        Scheduler.ScheduleJob<HeldJob, Errand>(errand, TimeSpan.Zero).AsTask();

    public override async Task SendRawAsync(Errand errand, string? stamp)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddQuartz(UseStore);
        using IHost other = builder.Build();
        IScheduler withoutBehalf = await other.Services.GetRequiredService<ISchedulerFactory>().GetScheduler();
        TriggerBuilder<ErrandJob> trigger = TriggerBuilder.Create<ErrandJob>().UsingInput(errand).StartNow();
        await withoutBehalf.ScheduleJob<ErrandJob>(
            (stamp is null ? trigger : trigger.UsingJobData("Behalf", stamp)).Build());
        await withoutBehalf.Shutdown();
    }

    protected override ValueTask ConfigureAsync(HostApplicationBuilder builder)
    {
        _database = $"{PostgresServer.Shared.CreateDatabase()};Maximum Pool Size=20";
        builder.Services.AddSingleton(_ => NpgsqlDataSource.Create(_database));

        // begin-snippet: quartz-setup
        builder.Services.AddBehalf<Member>().AddQuartzJobs();
        builder.Services.AddQuartz(UseStore).AddQuartzHostedService();
        // end-snippet
        builder.Services.Configure<QuartzHostedServiceOptions>(host => host.AwaitApplicationStarted = false);
        return default;
    }

    private void UseStore(IQuartzBuilder quartz) => quartz
        .ConfigureScheduler(scheduler => scheduler.IdleWaitTime = TimeSpan.FromSeconds(1))
        .UseDefaultRetryPolicy(RetryPolicy.Fixed(3, TimeSpan.FromMilliseconds(50)))
        .UsePersistentStore(store => store.UsePostgres(NpgsqlFactory.Instance, _database).ProvisionSchema()
            .ConfigureStore(options => options.AcceptEnlistedTransactions = true));
}

public sealed class ErrandJob(ErrandRunner runner) : IJob<Errand>
{
    public async ValueTask Execute(
        IJobExecutionContext context, Errand input, CancellationToken cancellationToken = default) =>
        await runner.RunAsync(
            input,
            next => context.Scheduler
                .ScheduleJob<ErrandJob, Errand>(next, TimeSpan.Zero, default, cancellationToken)
                .AsTask());
}

public sealed class HeldJob(ErrandRunner runner, NpgsqlDataSource database) : IJob<Errand>
{
    public async ValueTask Execute(
        IJobExecutionContext context, Errand input, CancellationToken cancellationToken = default)
    {
        await using NpgsqlConnection connection = await database.OpenConnectionAsync(cancellationToken);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellationToken);
        using IDisposable enlisted = context.Scheduler.EnlistTransaction(transaction);
        await new ErrandJob(runner).Execute(context, input, cancellationToken);
        await transaction.CommitAsync(cancellationToken);
    }
}

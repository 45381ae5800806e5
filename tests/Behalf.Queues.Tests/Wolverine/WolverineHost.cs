using JasperFx.CodeGeneration.Model;
using Wolverine;
using Wolverine.ErrorHandling;
using Wolverine.Postgresql;
using Wolverine.Transports.SharedMemory;

namespace Behalf.Queues.Tests;

/// <summary>
/// On Wolverine's in-process stand-in for a broker, which cannot schedule, so that Wolverine holds messages back
/// itself.
/// </summary>
public class WolverineHost : QueueHost
{
    private const string RawHeader = "raw-stamp";

    public IMessageBus Bus => Services.CreateScope().ServiceProvider.GetRequiredService<IMessageBus>();

    public override Task SendAsync(Errand errand) => Bus.PublishAsync(errand).AsTask();

    public override Task ScheduleAsync(Errand errand, TimeSpan delay) => Bus.ScheduleAsync(errand, delay).AsTask();

    public override Task SendToOutboxHandlerAsync(Errand errand) => Bus.SendAsync(new Held(errand)).AsTask();

    public override Task SendRawAsync(Errand errand, string? stamp) =>
        Bus.PublishAsync(errand, new DeliveryOptions().WithHeader(RawHeader, stamp ?? "")).AsTask();

    protected override ValueTask ConfigureAsync(HostApplicationBuilder builder)
    {
        // begin-snippet: wolverine-setup
        builder.UseWolverine(options =>
        {
            options.UseBehalf();
            Configure(options);
        });
        // end-snippet
        return default;
    }

    protected virtual void UseTransport(WolverineOptions options)
    {
        string topic = Guid.NewGuid().ToString("N");
        options.UseSharedMemoryQueueing();
        options.PublishMessage<Errand>().ToSharedMemoryTopic(topic).Named("errands");
        options.ListenToSharedMemorySubscription(topic, "handlers");
    }

    private void Configure(WolverineOptions options)
    {
        options.UseRuntimeCompilation();
        options.ServiceLocationPolicy = ServiceLocationPolicy.AlwaysAllowed;
        options.Discovery.DisableConventionalDiscovery().IncludeType<ErrandHandler>();
        options.Durability.Mode = DurabilityMode.Solo;
        options.Durability.ScheduledJobFirstExecution =
            options.Durability.ScheduledJobPollingTime = TimeSpan.FromMilliseconds(200);
        options.MetadataRules.Add(new RawStamp());
        UseTransport(options);
        options.OnAnyException().RetryTimes(3);
    }

    private sealed class RawStamp : IEnvelopeRule
    {
        public void Modify(Envelope envelope)
        {
            if (envelope.Headers.Remove(RawHeader, out string? stamp) && stamp is not "")
            {
                envelope.Headers["Behalf"] = stamp;
            }
        }
    }
}

/// <summary>With PostgreSQL as the queue, the inbox and the outbox.</summary>
public sealed class WolverineOnPostgresHost : WolverineHost
{
    public override string? Missing => PostgresServer.IsInstalled ? null : PostgresServer.SkipReason;

    protected override void UseTransport(WolverineOptions options)
    {
        options.UsePostgresqlPersistenceAndTransport($"{PostgresServer.Shared.CreateDatabase()};Maximum Pool Size=20", "wolverine").AutoProvision();
        options.Policies.UseDurableLocalQueues();
        options.PublishMessage<Errand>().ToPostgresqlQueue("errands").UseDurableOutbox();
        options.ListenToPostgresqlQueue("errands").PollingInterval(TimeSpan.FromMilliseconds(100)).UseDurableInbox();
    }
}

public sealed class ErrandHandler(ErrandRunner runner)
{
    /// <summary>A bus from outside the handler sends at once.</summary>
    public Task Handle(Errand errand, IHost host) =>
        runner.RunAsync(errand, next => host.MessageBus().PublishAsync(next).AsTask());

    /// <summary>The handler's own holds its sends until the handler has succeeded.</summary>
    public Task Handle(Held held, IMessageBus bus) =>
        runner.RunAsync(held.Errand, next => bus.PublishAsync(next).AsTask());
}

public sealed class WolverinePromises(WolverineHost host) : QueuePromises<WolverineHost>(host);

public sealed class WolverineOnPostgresPromises(WolverineOnPostgresHost host)
    : QueuePromises<WolverineOnPostgresHost>(host);

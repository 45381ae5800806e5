using MassTransit;
using RabbitMQ.Client;

namespace Behalf.Queues.Tests;

/// <summary>On the in-memory transport, with the in-memory outbox.</summary>
public class MassTransitHost : QueueHost
{
    // Unless this is off, starting a bus reports to MassTransit's makers. The variable overrules the app's options.
    static MassTransitHost() => Environment.SetEnvironmentVariable("MASSTRANSIT_USAGE_TELEMETRY", "false");

    public IBus Bus => Services.GetRequiredService<IBus>();

    public override Task SendAsync(Errand errand) => Bus.Publish(errand);

    public override Task ScheduleAsync(Errand errand, TimeSpan delay) =>
        Bus.CreateDelayedMessageScheduler().SchedulePublish(DateTime.UtcNow + delay, errand);

    public override async Task SendToOutboxHandlerAsync(Errand errand) =>
        await (await Bus.GetSendEndpoint(new("queue:outbox"))).Send(new Held(errand));

    public override Task SendRawAsync(Errand errand, string? stamp) =>
        Bus.Publish(errand, sent => sent.Headers.Set("Behalf", stamp));

    protected override ValueTask ConfigureAsync(HostApplicationBuilder builder)
    {
        builder.Services.Configure<MassTransitHostOptions>(host => host.WaitUntilStarted = true);
        builder.Services.AddInMemoryInboxOutbox();
        builder.Services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            bus.AddConsumer<ErrandConsumer>();
            bus.AddConsumer<HeldConsumer>();
            UseTransport(bus);
        });
        return default;
    }

    /// <summary>UseBehalf comes last here and first on RabbitMQ, since its place must not matter.</summary>
    protected virtual void UseTransport(IBusRegistrationConfigurator registration) =>
        registration.UsingInMemory((context, bus) =>
        {
            AddEndpoints(context, bus);
            bus.UseBehalf(context);
        });

    protected virtual void UseOutbox(IBusRegistrationContext context, IReceiveEndpointConfigurator endpoint) =>
        endpoint.UseInMemoryOutbox(context);

    protected void AddEndpoints(IBusRegistrationContext context, IBusFactoryConfigurator bus)
    {
        bus.ConcurrentMessageLimit = 8;
        bus.ReceiveEndpoint("errands", endpoint =>
        {
            endpoint.UseMessageRetry(retry => retry.Immediate(3));
            endpoint.ConfigureConsumer<ErrandConsumer>(context);
        });
        bus.ReceiveEndpoint("outbox", endpoint =>
        {
            endpoint.UseMessageRetry(retry => retry.Immediate(3));
            UseOutbox(context, endpoint);
            endpoint.ConfigureConsumer<HeldConsumer>(context);
        });
    }
}

public sealed class RabbitMqHost : MassTransitHost
{
    public override string? Missing => RabbitMqServer.IsInstalled ? null : RabbitMqServer.SkipReason;

    public RabbitMqServer Broker { get; private set; } = null!;

    /// <summary>RabbitMQ delays without a plugin by letting a message expire in a queue that nobody reads.</summary>
    public override async Task ScheduleAsync(Errand errand, TimeSpan delay)
    {
        await using IConnection connection =
            await new ConnectionFactory { HostName = "127.0.0.1", Port = Broker.Port }.CreateConnectionAsync();
        await using IChannel channel = await connection.CreateChannelAsync();
        Dictionary<string, object?> expiry =
            new() { ["x-message-ttl"] = (int)delay.TotalMilliseconds, ["x-dead-letter-exchange"] = "errands" };
        await channel.ExchangeDeclareAsync("waiting", ExchangeType.Fanout, durable: true);
        await channel.QueueDeclareAsync("waiting", durable: true, exclusive: false, autoDelete: false, expiry);
        await channel.QueueBindAsync("waiting", "waiting", routingKey: "");
        await (await Bus.GetSendEndpoint(new("exchange:waiting"))).Send(errand);
    }

    public override async ValueTask DisposeAsync()
    {
        try
        {
            await base.DisposeAsync();
        }
        finally
        {
            Broker?.Dispose();
        }
    }

    protected override async ValueTask ConfigureAsync(HostApplicationBuilder builder)
    {
        Broker = await RabbitMqServer.StartAsync();
        await base.ConfigureAsync(builder);
    }

    protected override void UseTransport(IBusRegistrationConfigurator registration)
    {
        // begin-snippet: masstransit-setup
        registration.UsingRabbitMq((context, bus) =>
        {
            bus.UseBehalf(context);
            bus.Host(new Uri($"rabbitmq://127.0.0.1:{Broker.Port}"));
            AddEndpoints(context, bus);
        });
        // end-snippet
    }
}

public sealed record Held(Errand Errand);

public sealed class ErrandConsumer(ErrandRunner runner) : IConsumer<Errand>
{
    public Task Consume(ConsumeContext<Errand> context) =>
        runner.RunAsync(context.Message, next => context.Publish(next));
}

/// <summary>It sends by turns through its context and through the scoped service.</summary>
public sealed class HeldConsumer(ErrandRunner runner, IPublishEndpoint publisher) : IConsumer<Held>
{
    private int _sent;

    public Task Consume(ConsumeContext<Held> context) =>
        runner.RunAsync(
            context.Message.Errand,
            next => _sent++ % 2 == 0 ? publisher.Publish(next) : context.Send(new Uri("queue:errands"), next));
}

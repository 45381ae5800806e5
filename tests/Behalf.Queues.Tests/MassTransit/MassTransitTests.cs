using System.Collections.Concurrent;
using MassTransit;

namespace Behalf.Queues.Tests;

/// <summary>What only MassTransit has.</summary>
public sealed class MassTransitTests(MassTransitTests.ExtrasHost queue) : IClassFixture<MassTransitTests.ExtrasHost>
{
    [Fact]
    public async Task A_redelivered_message_keeps_its_sender_and_its_trail()
    {
        var errand = new Errand { Failures = 1 };
        await PublishAsAsync("patient", new Redelivered(errand));

        Visit visit = await queue.VisitAsync(errand, attempts: 2);
        Assert.Equal(("patient", "message Redelivered"), (visit.Who, Assert.Single(visit.Handler.Trail)));
    }

    // This outbox stores each message and sends it a second time, inside the consumer's scope, as those on a database
    // do.
    [Fact]
    public async Task An_outbox_that_stores_its_messages_keeps_each_sender()
    {
        Send[] sends = [new(new(), "customer"), new(new(), "nobody"), new(new())];
        using (Current.AsSystem("nightly"))
        {
            await queue.SendToOutboxHandlerAsync(new() { Sends = sends });
        }

        Visit[] visits = await Task.WhenAll(sends.Select(sent => queue.VisitAsync(sent.Errand)));
        Assert.Equal(["customer", "nobody", "system (nightly)"], visits.Select(visit => visit.Who));
    }

    [Fact]
    public async Task A_saga_and_a_handler_wait_for_a_resolver_that_fails()
    {
        (Errand ofSaga, Errand ofHandler) = (new(), new());
        await PublishAsAsync("unlucky saga", new Begun(Guid.NewGuid(), ofSaga));
        await PublishAsAsync("unlucky handler", new Handled(ofHandler));

        Assert.Equal(
            ("unlucky saga", "unlucky handler"),
            ((await queue.VisitAsync(ofSaga)).Constructor.ToString(), (await queue.VisitAsync(ofHandler)).Who));
    }

    [Fact]
    public async Task A_batch_of_several_users_runs_as_nobody()
    {
        (Errand first, Errand last) = (new(), new());
        await PublishAsAsync("first", new Batched(first));
        await PublishAsAsync("last", new Batched(last));

        Assert.All(
            [await queue.VisitAsync(first), await queue.VisitAsync(last)],
            visit => Assert.Equal(("nobody", "nobody"), (visit.Constructor.ToString(), visit.Who)));
    }

    [Fact]
    public async Task A_caller_gets_a_response_from_an_actor_who_is_gone_and_stays_themselves()
    {
        using IDisposable caller = Member.Enter("leaving");

        Response<Answer> response =
            await queue.Bus.CreateRequestClient<Question>().GetResponse<Answer>(new("gone since"));

        Assert.Equal(("leaving", "leaving"), (response.Message.AskedBy, Current.Key?.User));
    }

    [Fact]
    public async Task The_fault_of_a_message_that_could_not_run_is_nobody_s()
    {
        await PublishAsAsync("gone sender", new Errand());

        await queue.UntilAsync(() => !queue.Faults.IsEmpty);
        Assert.Equal(["nobody"], queue.Faults);
    }

    [Fact]
    public async Task Work_that_outlives_its_scope_is_nobody_and_once_its_consumer_has_ended_sends_as_nobody()
    {
        var errand = new Errand();
        await PublishAsAsync("hasty", new Leaked(errand));
        await queue.UntilAsync(() => queue.LeakedFlow is not null && queue.HasConsumedLeak);

        Task? sending = null;
        ExecutionContext.Run(queue.LeakedFlow!, _ => sending = queue.SendAsync(errand), null);
        await sending!;

        Assert.Equal((ActorState.Nobody, "nobody"), (queue.StateOfLeakedFlow, (await queue.VisitAsync(errand)).Who));
    }

    private async Task PublishAsAsync(string user, object message)
    {
        using IDisposable sender = Member.Enter(user);
        await queue.Bus.Publish(message);
    }

    public sealed record Redelivered(Errand Errand);

    public sealed record Begun(Guid CorrelationId, Errand Errand) : CorrelatedBy<Guid>;

    public sealed record Handled(Errand Errand);

    public sealed record Batched(Errand Errand);

    public sealed record Leaked(Errand Errand);

    public sealed record Question(string AnswerAs);

    public sealed record Answer(string? AskedBy);

    public sealed class ExtrasHost : MassTransitHost, IReceiveObserver
    {
        public ConcurrentQueue<string> Faults { get; } = [];

        public ExecutionContext? LeakedFlow { get; private set; }

        /// <summary>What that flow saw after its scope had ended, while its consumer still ran.</summary>
        public ActorState? StateOfLeakedFlow { get; private set; }

        public bool HasConsumedLeak { get; private set; }

        public Task PostReceive(ReceiveContext context)
        {
            HasConsumedLeak |= context.InputAddress.AbsolutePath.EndsWith("leaks", StringComparison.Ordinal);
            return Task.CompletedTask;
        }

        public Task PreReceive(ReceiveContext context) => Task.CompletedTask;

        public Task PostConsume<T>(ConsumeContext<T> context, TimeSpan duration, string consumerType)
            where T : class => Task.CompletedTask;

        public Task ConsumeFault<T>(
            ConsumeContext<T> context, TimeSpan duration, string consumerType, Exception exception)
            where T : class => Task.CompletedTask;

        public Task ReceiveFault(ReceiveContext context, Exception exception) => Task.CompletedTask;

        protected override void UseOutbox(IBusRegistrationContext context, IReceiveEndpointConfigurator endpoint) =>
            endpoint.UseInMemoryInboxOutbox(context);

        protected override void UseTransport(IBusRegistrationConfigurator registration)
        {
            registration.AddReceiveObserver(_ => this);
            registration.AddSaga<ErrandSaga>().InMemoryRepository();
            registration.AddConsumer<BatchConsumer>(consumer =>
                consumer.Options<BatchOptions>(batch =>
                    batch.SetMessageLimit(2).SetTimeLimit(TimeSpan.FromMinutes(1))));
            registration.UsingInMemory((context, bus) =>
            {
                AddEndpoints(context, bus);
                bus.ReceiveEndpoint("extras", endpoint => AddExtras(context, endpoint));
                bus.ReceiveEndpoint("redelivering", endpoint =>
                {
                    endpoint.UseDelayedRedelivery(retry => retry.Interval(2, TimeSpan.FromMilliseconds(50)));
                    endpoint.Handler<Redelivered>(message => RunAsync(message.Message.Errand));
                });
                bus.ReceiveEndpoint("leaks", endpoint => endpoint.Handler<Leaked>(_ =>
                {
                    using (Current.AsSystem("leaking"))
                    {
                        LeakedFlow = ExecutionContext.Capture();
                    }

                    ExecutionContext.Run(LeakedFlow!, _ => StateOfLeakedFlow = Current.State, null);
                    return Task.CompletedTask;
                }));
                bus.UseBehalf(context);
            });
        }

        private void AddExtras(IBusRegistrationContext context, IReceiveEndpointConfigurator endpoint)
        {
            endpoint.UseMessageRetry(retry => retry.Immediate(3));
            endpoint.ConfigureSaga<ErrandSaga>(context);
            endpoint.ConfigureConsumer<BatchConsumer>(context);
            endpoint.Handler<Handled>(message => RunAsync(message.Message.Errand));
            endpoint.Handler<ReceiveFault>(_ => Task.Run(() => Faults.Enqueue($"{Current.Capture()}")));
            endpoint.Handler<Question>(async question =>
            {
                var answer = new Answer(Current.Key?.User);
                using IDisposable other = Member.Enter(question.Message.AnswerAs);
                await question.RespondAsync(answer);
            });
        }

        private Task RunAsync(Errand errand) => new ErrandRunner(Visits).RunAsync(errand, SendAsync);
    }

    public sealed class ErrandSaga : ISaga, InitiatedBy<Begun>
    {
        private readonly ActorSnapshot _constructedAs = Current.Capture();

        public Guid CorrelationId { get; set; }

        public Task Consume(ConsumeContext<Begun> context) =>
            Task.FromResult(context.GetPayload<IServiceProvider>()
                .GetRequiredService<Visits>()
                .Add(context.Message.Errand, _constructedAs));
    }

    public sealed class BatchConsumer(ErrandRunner runner) : IConsumer<Batch<Batched>>
    {
        public Task Consume(ConsumeContext<Batch<Batched>> context) =>
            Task.WhenAll(
                context.Message.Select(item => runner.RunAsync(item.Message.Errand, next => context.Publish(next))));
    }
}

using System.Threading.Channels;
using Rebus.Bus;
using Rebus.Config;
using Rebus.Handlers;
using Rebus.Messages;
using Rebus.Pipeline;
using Rebus.Pipeline.Receive;
using Rebus.Pipeline.Send;
using Rebus.Retry.FailFast;
using Rebus.Transport.InMem;

namespace Behalf.Libraries.Tests.Background;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class RebusTests : IAsyncDisposable
{
    private readonly TripApp _app = new();
    private readonly InMemNetwork _network = new();
    private readonly Channel<string> _seen = Channel.CreateUnbounded<string>();
    private readonly CancellationTokenSource _patience = new(TimeSpan.FromMinutes(2));

    public async ValueTask DisposeAsync()
    {
        await _app.Services.GetRequiredService<IHost>().StopAsync();
        await _app.DisposeAsync();
        _patience.Dispose();
    }

    [Fact]
    public async Task Without_glue_a_handler_runs_as_nobody()
    {
        await StartAsync(withGlue: false);

        await SendAsync(Member.Driver, new(SendsAnother: false));

        Assert.Equal("nobody", await _seen.Reader.ReadAsync(_patience.Token));
    }

    [Fact]
    public async Task With_glue_a_handler_and_what_it_sends_run_as_the_sender()
    {
        await StartAsync(withGlue: true);

        await SendAsync(Member.Driver, new(SendsAnother: true));
        await SendAsync(Member.Dispatcher, new(SendsAnother: true));
        await _app.Services.GetRequiredService<IBus>().SendLocal(new CountTrips(SendsAnother: false));

        List<string> seen = await _seen.Reader.ReadAllAsync(_patience.Token).Take(5).ToListAsync();
        Assert.Equal(["dispatcher 3", "dispatcher 3", "driver 2", "driver 2", "nobody"], seen.Order());
    }

    [Fact]
    public async Task With_glue_the_message_of_a_sender_who_is_gone_fails_once()
    {
        await StartAsync(withGlue: true);

        await SendAsync(Member.Driver with { Key = new("gone") }, new(SendsAnother: false));
        while (_network.Count("error") == 0)
        {
            await Task.Delay(20, _patience.Token);
        }

        Assert.Single(_app.Lookups);
        Assert.Equal(0, _seen.Reader.Count);
    }

    private static void AddGlue(OptionsConfigurer options, IServiceProvider services)
    {
        // begin-snippet: works-rebus-options
        var step = new ActorStep(services.GetRequiredService<IMessageActors>());
        options.Decorate<IPipeline>(context => new PipelineStepInjector(context.Get<IPipeline>())
            .OnSend(step, PipelineRelativePosition.Before, typeof(SerializeOutgoingMessageStep))
            .OnReceive(step, PipelineRelativePosition.Before, typeof(ActivateHandlersStep)));
        options.FailFastOn<UnresolvedActorException>();
        // end-snippet
    }

    private Task StartAsync(bool withGlue)
    {
        _app.Behalf.AddMessages();
        _app.Builder.Services.AddSingleton(_seen.Writer).AddRebusHandler<Counter>().AddRebus((rebus, services) => rebus
            .Transport(transport => transport.UseInMemoryTransport(_network, "trips"))
            .Options(options =>
            {
                if (withGlue)
                {
                    AddGlue(options, services);
                }
            }));
        return _app.StartAsync();
    }

    private async Task SendAsync(Member sender, CountTrips message)
    {
        using IDisposable actor = Current.As(sender);
        await _app.Services.GetRequiredService<IBus>().SendLocal(message);
    }

    // begin-snippet: works-rebus-step
    public sealed class ActorStep(IMessageActors actors) : IOutgoingStep, IIncomingStep
    {
        public Task Process(OutgoingStepContext context, Func<Task> next)
        {
            Dictionary<string, string> headers = context.Load<Message>().Headers;
            headers.Remove("Behalf");
            if (actors.CreateHeader() is { } sender)
            {
                headers["Behalf"] = sender;
            }

            return next();
        }

        public Task Process(IncomingStepContext context, Func<Task> next)
        {
            Message message = context.Load<Message>();
            string? sender = message.Headers.GetValueOrDefault("Behalf");
            return actors.RunAsync(sender, $"message {message.Body.GetType().Name}", _ => next());
        }
    }
    // end-snippet

    public sealed record CountTrips(bool SendsAnother);

    public sealed class Counter(TripDb db, IBus bus, ChannelWriter<string> seen) : IHandleMessages<CountTrips>
    {
        private readonly string? _builtAs = Current.Key?.User;

        public async Task Handle(CountTrips message)
        {
            if (message.SendsAnother)
            {
                await bus.SendLocal(message with { SendsAnother = false });
            }

            try
            {
                await seen.WriteAsync($"{_builtAs} {await db.Trips.CountAsync()}");
            }
            catch (NoActorException)
            {
                await seen.WriteAsync("nobody");
            }
        }
    }
}

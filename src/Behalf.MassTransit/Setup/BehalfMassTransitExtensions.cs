using Behalf.MassTransit.Receiving;
using Behalf.MassTransit.Sending;
using Behalf.Messages;
using MassTransit;
using MassTransit.Configuration;

namespace Behalf;

/// <summary>Makes MassTransit's consumers run as the actor who sent the message.</summary>
public static class BehalfMassTransitExtensions
{
    /// <summary>Stamps each message that the bus sends or publishes, and consumes each as its stamp's actor.</summary>
    /// <param name="bus">The bus, on any transport.</param>
    /// <param name="services">The registration context that the transport's callback is given.</param>
    public static void UseBehalf(this IBusFactoryConfigurator bus, IServiceProvider services)
    {
        ArgumentNullException.ThrowIfNull(bus);
        ArgumentNullException.ThrowIfNull(services);
        IMessageActors actors = MessageActors.Of(services);

        var header = new StampHeader(actors);
        bus.ConfigureSend(pipe => pipe.UseSendExecute(header.Write));
        bus.ConfigurePublish(pipe => pipe.UseExecute(header.Write));

        var attempts = new AttemptFilters();
        bus.AddPrePipeSpecification(new FilterPipeSpecification<ConsumeContext>(new SenderFilter(actors)));
        bus.ConnectConsumerConfigurationObserver(attempts);
        bus.ConnectSagaConfigurationObserver(attempts);
        bus.ConnectHandlerConfigurationObserver(attempts);
        bus.ConnectActivityConfigurationObserver(attempts);
    }
}

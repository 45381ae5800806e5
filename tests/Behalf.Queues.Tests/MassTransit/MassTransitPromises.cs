using System.Net;
using System.Net.NetworkInformation;

namespace Behalf.Queues.Tests;

public sealed class MassTransitPromises(MassTransitHost host) : QueuePromises<MassTransitHost>(host);

public sealed class MassTransitOnRabbitMqPromises(RabbitMqHost host) : QueuePromises<RabbitMqHost>(host)
{
    [Fact]
    public void The_broker_listens_on_loopback_only()
    {
        IPEndPoint[] listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();

        Assert.All(
            [Queue.Broker.Port, Queue.Broker.MapperPort, Queue.Broker.DistributionPort],
            port =>
                Assert.Equal([true], listeners.Where(listener => listener.Port == port)
                    .Select(listener => IPAddress.IsLoopback(listener.Address))
                    .Distinct()));
    }
}

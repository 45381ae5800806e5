using Behalf.Actors;
using Behalf.Messages;
using MassTransit;

namespace Behalf.MassTransit.Sending;

/// <summary>Writes the sender into a message's headers, and reads them back.</summary>
internal sealed class StampHeader(IMessageActors actors)
{
    /// <summary>
    /// An outbox, a redelivery or a forward lays a message's first headers over those of its second send. With no
    /// header for nobody, the second sender's would stay.
    /// </summary>
    private const string Nobody = "nobody";

    public static string? Read(ConsumeContext message) =>
        message.Headers.TryGetHeader(MessageActors.HeaderName, out object? header) && header.ToString() is not Nobody
            ? header.ToString()
            : null;

    /// <summary>Always sets the header, since MassTransit has copied that of the message being consumed.</summary>
    public void Write(SendContext message)
    {
        // This fault is sent outside any consumer, in whatever scope the bus was started in.
        bool hasNoSender = message.TryGetPayload(out SendContext<ReceiveFault>? _);
        using IDisposable sender = (hasNoSender ? ActorSnapshot.Nobody : ActorScope.SnapshotOfDeferredCall).Enter();
        message.Headers.Set(MessageActors.HeaderName, actors.CreateHeader() ?? Nobody);
    }
}

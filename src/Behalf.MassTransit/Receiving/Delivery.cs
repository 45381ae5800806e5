using Behalf.MassTransit.Sending;
using MassTransit;

namespace Behalf.MassTransit.Receiving;

/// <summary>One arrival of a message. It is a payload of the message's context.</summary>
internal sealed class Delivery(ConsumeContext message, IMessageActors actors)
{
    /// <summary>Whether the message has got as far as running as its sender.</summary>
    public bool IsResolved { get; private set; }

    public Task RunAsSenderAsync(Func<Task> consume) =>
        actors.RunAsync(StampHeader.Read(message), Step(), _ => consume(), message.CancellationToken);

    /// <summary>Does so for all that the endpoint does with the message.</summary>
    public Task BeginAsync(Func<Task> consume) => RunAsSenderAsync(() =>
    {
        IsResolved = true;
        return consume();
    });

    // A type is named as in urn:message:Shop:OrderPlaced, or urn:message:MassTransit:Fault[[Shop:OrderPlaced]].
    private string Step() => message.SupportedMessageTypes.FirstOrDefault() is { } type
        ? $"message {type.Split('[')[0].Split(':', '+')[^1]}"
        : "message";
}

using Behalf.Messages;
using Behalf.Wolverine.Handling;
using Wolverine.Runtime;

namespace Behalf;

/// <summary>What the handlers that Wolverine generates call.</summary>
public static class BehalfMessageContextExtensions
{
    /// <summary>
    /// Runs a handler as the message's sender. Call it yourself only in a class that derives from Wolverine's
    /// <c>MessageHandler</c>, for which no code is generated.
    /// </summary>
    /// <exception cref="UnresolvedActorException">The sender is gone, or the stamp is unreadable.</exception>
    public static Task RunAsSenderAsync(
        this MessageContext context, Func<Task> handler, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(context);
        ArgumentNullException.ThrowIfNull(handler);
        return context.Envelope is { } envelope && HandledMessage.WasDelivered(envelope)
            ? HandledMessage.RunAsync(envelope, MessageActors.Of(context.Runtime.Services), handler, cancellationToken)
            : handler();
    }
}

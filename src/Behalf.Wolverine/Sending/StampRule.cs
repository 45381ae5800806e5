using Behalf.Messages;
using Behalf.Wolverine.Handling;
using Wolverine;
using Wolverine.Configuration;
using Wolverine.Runtime;
using Wolverine.Runtime.Serialization;

namespace Behalf.Wolverine.Sending;

/// <summary>Writes the sender into each outgoing envelope, over whatever was copied there.</summary>
internal sealed class StampRule : IEnvelopeRule, IEndpointPolicy
{
    // Wolverine applies its endpoint policies before it can send anything.
    private IMessageActors _actors = null!;

    /// <summary>A remote <c>InvokeAsync</c> knows only its endpoint's rules.</summary>
    public void Apply(Endpoint endpoint, IWolverineRuntime runtime)
    {
        _actors = MessageActors.Of(runtime.Services);
        if (!endpoint.OutgoingRules.Contains(this))
        {
            endpoint.OutgoingRules.Add(this);
        }
    }

    public void Modify(Envelope envelope) => Write(envelope, _actors.CreateHeader());

    public void ApplyCorrelation(IMessageContext originator, Envelope outgoing)
    {
        // A scheduled message is being taken out of its wrapper, and was stamped when it went in.
        if (originator.Envelope?.Message is Envelope)
        {
            return;
        }

        string? stamp = SenderOf(originator.Envelope);
        Write(outgoing, stamp);
        if (outgoing.Message is Envelope scheduled)
        {
            Write(scheduled, stamp);
            outgoing.Data = EnvelopeSerializer.Serialize(scheduled);
        }
    }

    private static void Write(Envelope envelope, string? stamp)
    {
        if (stamp is not null)
        {
            envelope.Headers[MessageActors.HeaderName] = stamp;
        }
        else if (envelope.HasHeaders)
        {
            envelope.Headers.Remove(MessageActors.HeaderName);
        }
    }

    /// <summary>
    /// An error policy, or Wolverine's own fan-out, sends for a message outside its handler. The current scope is then
    /// whichever one the listener was started in.
    /// </summary>
    private string? SenderOf(Envelope? incoming) =>
        incoming is not null && HandledMessage.WasDelivered(incoming) && !HandledMessage.Is(incoming)
            ? HandledMessage.StampOf(incoming)
            : _actors.CreateHeader();
}

using Behalf.Actors;
using MassTransit;

namespace Behalf.MassTransit.Receiving;

/// <summary>
/// Opens the sender's scope around all that an endpoint does with a message: the app's filters, its outbox, the DI
/// scope and the consumer. It stands outside the app's retries, so a sender who is gone fails the message once.
/// </summary>
internal sealed class SenderFilter(IMessageActors actors) : IFilter<ConsumeContext>
{
    public async Task Send(ConsumeContext context, IPipe<ConsumeContext> next)
    {
        // The in-memory outbox makes its sends after the consumer's own scopes have ended.
        using ActorScope nobody = ActorScope.KeepInnerScopes();
        var delivery = new Delivery(context, actors);
        context.AddOrUpdatePayload(() => delivery, _ => delivery);
        try
        {
            await delivery.BeginAsync(() => next.Send(context)).ConfigureAwait(false);
        }
        catch (Exception failure) when (!delivery.IsResolved && MayGoOn(context, failure))
        {
            // AttemptFilter asks the resolver again, where the app's retries apply, before any consumer runs.
            await next.Send(context).ConfigureAwait(false);
        }
    }

    public void Probe(ProbeContext context) => context.CreateFilterScope("behalf");

    /// <summary>A caller who waits for a response runs as themselves, and must get it whoever it is from.</summary>
    private static bool MayGoOn(ConsumeContext message, Exception failure) =>
        failure is not UnresolvedActorException || message is { RequestId: not null, ResponseAddress: null };
}

using MassTransit;

namespace Behalf.MassTransit.Receiving;

/// <summary>
/// Stands inside the app's retries. It gives each retry the rights of its own time, and makes a failure of the resolver
/// one that the app's retries see.
/// </summary>
internal sealed class AttemptFilter<TMessage> : IFilter<ConsumeContext<TMessage>>
    where TMessage : class
{
    public async Task Send(ConsumeContext<TMessage> context, IPipe<ConsumeContext<TMessage>> next)
    {
        // MassTransit shows a batch as its last message, but it may hold those of many senders.
        if (typeof(TMessage).IsGenericType && typeof(TMessage).GetGenericTypeDefinition() == typeof(Batch<>))
        {
            using IDisposable nobody = ActorSnapshot.Nobody.Enter();
            await next.Send(context).ConfigureAwait(false);
        }
        else if (context.TryGetPayload(out Delivery? delivery)
            && (!delivery.IsResolved || context.GetRetryAttempt() > 0))
        {
            await delivery.RunAsSenderAsync(() => next.Send(context)).ConfigureAwait(false);
        }
        else
        {
            await next.Send(context).ConfigureAwait(false);
        }
    }

    public void Probe(ProbeContext context) => context.CreateFilterScope("behalfAttempt");
}

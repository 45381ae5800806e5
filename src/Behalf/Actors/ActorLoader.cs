using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Runs the app's resolver for requests, jobs and incoming calls alike.</summary>
internal abstract class ActorLoader
{
    /// <summary>The actor with the rights of now, or <see langword="null"/> if the key no longer names one.</summary>
    public abstract ValueTask<IActor?> LoadAsync(ActorKey key, CancellationToken cancellationToken);

    /// <summary>The same for work under way. A resolver that falls back to another profile would move it into that one, so the actor counts as gone.</summary>
    public async ValueTask<IActor?> ReloadAsync(ActorKey key, CancellationToken cancellationToken) =>
        await LoadAsync(key, cancellationToken).ConfigureAwait(false) is { } actor
        && (key.Profile is null || actor.Key.Profile is null || key.Profile.Equals(actor.Key.Profile, StringComparison.OrdinalIgnoreCase))
            ? actor
            : null;

    /// <summary>What a stamp names, with its trail and the rights of now, or <see langword="null"/> if its actor is gone. No stamp is nobody.</summary>
    public async ValueTask<ActorSnapshot?> RestoreAsync(ActorStamp? stamp, CancellationToken cancellationToken)
    {
        ActorSnapshot origin = ActorSnapshot.Nobody.With(Trail.From(stamp?.Trail), null);
        return stamp?.State switch
        {
            null => origin,
            nameof(ActorState.Actor) => await ReloadAsync(stamp.Key!, cancellationToken).ConfigureAwait(false) is { } actor ? origin.As(actor) : null,
            nameof(ActorState.System) => origin.AsSystem(stamp.Reason!),
            _ => origin.AsAnonymous(),
        };
    }
}

internal sealed class ActorLoader<TActor>(IServiceScopeFactory scopes) : ActorLoader
    where TActor : class, IActor
{
    public override async ValueTask<IActor?> LoadAsync(ActorKey key, CancellationToken cancellationToken)
    {
        // A scope of its own keeps what the resolver loads as system out of the caller's DbContext.
        using IDisposable system = Current.Capture().AsSystem("resolving the actor").Enter();
        AsyncServiceScope scope = scopes.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            IActorResolver<TActor> resolver = scope.ServiceProvider.GetService<IActorResolver<TActor>>()
                ?? throw new InvalidOperationException(
                    $"No resolver turns a key into a {typeof(TActor).Name}. Add one with AddBehalf<{typeof(TActor).Name}>().AddResolver<T>().");
            TActor? actor = await resolver.ResolveAsync(key, cancellationToken).ConfigureAwait(false);
            return actor is null || !string.IsNullOrEmpty(actor.Key?.User)
                ? actor
                : throw new InvalidOperationException($"{resolver.GetType().Name} returned an actor whose key names no user. Set ActorKey.User.");
        }
    }
}

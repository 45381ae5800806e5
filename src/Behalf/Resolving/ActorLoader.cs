using Behalf.Actors;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Resolving;

/// <summary>Runs the app's resolver for requests, jobs and incoming calls alike.</summary>
internal abstract class ActorLoader(bool hasProfiles)
{
    /// <summary>The actor with the rights of now, or <see langword="null"/> if the key no longer names one.</summary>
    public abstract ValueTask<IActor?> LoadAsync(ActorKey key, CancellationToken cancellationToken);

    /// <summary>
    /// The same for work under way. An answer that would move it to another profile or tenant counts as gone.
    /// </summary>
    public async ValueTask<IActor?> ReloadAsync(ActorKey key, KeyOrigin origin, CancellationToken cancellationToken)
    {
        if (await LoadAsync(key, cancellationToken).ConfigureAwait(false) is not { } actor)
        {
            return null;
        }

        // The user may differ: only the resolver knows an id's older forms, or what another app's id stands for.
        if (NamesOtherPlace(key, actor.Key))
        {
            return null;
        }

        bool dropsProfile = key.Profile is not null && actor.Key.Profile is null;
        bool dropsTenant = key.Tenant is not null && actor.Key.Tenant is null;
        if (!dropsProfile && !dropsTenant)
        {
            return actor;
        }

        // An app that has profiles or tenants itself means the default one by null.
        if (origin == KeyOrigin.ThisApp || (dropsProfile && hasProfiles))
        {
            return null;
        }

        // The shorter key is what further jobs and calls will carry, so it must not lead elsewhere.
        IActor? next = await LoadAsync(actor.Key, cancellationToken).ConfigureAwait(false);
        return next is not null && NamesOtherPlace(key, next.Key) ? null : actor;
    }

    /// <summary>
    /// What a stamp names, with its trail and the rights of now, or <see langword="null"/> if its actor is gone. No
    /// stamp is nobody.
    /// </summary>
    public async ValueTask<ActorSnapshot?> RestoreAsync(
        ActorStamp? stamp, KeyOrigin origin, CancellationToken cancellationToken)
    {
        ActorSnapshot nobody = ActorSnapshot.Nobody.With(Trail.From(stamp?.Trail), null);
        switch (stamp?.State)
        {
            case null:
                return nobody;
            case nameof(ActorState.Actor) or ActorStamp.Impersonated:
                IActor? actor = await ReloadAsync(stamp.Key!, origin, cancellationToken).ConfigureAwait(false);
                return actor is null ? null : nobody.As(actor);
            case nameof(ActorState.System):
                return nobody.AsSystem(stamp.Reason!, stamp.Origin);
            default:
                return nobody.AsAnonymous();
        }
    }

    /// <summary>A resolver that knows nothing of impersonators drops them, and so has not allowed this one.</summary>
    protected static bool KeepsImpersonation(ActorKey asked, ActorKey answered) =>
        asked.Impersonator == answered.Impersonator
        && (asked.Impersonator is null || !NamesOtherPlace(asked, answered));

    private static bool NamesOtherPlace(ActorKey asked, ActorKey answered) =>
        Differ(asked.Profile, answered.Profile) || Differ(asked.Tenant, answered.Tenant);

    private static bool Differ(string? asked, string? answered) =>
        asked is not null && answered is not null && !asked.Equals(answered, StringComparison.OrdinalIgnoreCase);
}

internal sealed class ActorLoader<TActor>(IServiceScopeFactory scopes, ProfilesInUse? profiles = null)
    : ActorLoader(hasProfiles: profiles is not null)
    where TActor : class, IActor
{
    public override async ValueTask<IActor?> LoadAsync(ActorKey key, CancellationToken cancellationToken)
    {
        // A scope of its own keeps what the resolver loads as system out of the caller's DbContext.
        using IDisposable system = Current.Capture().AsSystem("resolving the actor", origin: key).Enter();
        AsyncServiceScope scope = scopes.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            IActorResolver<TActor> resolver = scope.ServiceProvider.GetService<IActorResolver<TActor>>()
                ?? throw new InvalidOperationException(
                    $"No resolver turns a key into a {typeof(TActor).Name}. "
                    + $"Add one with AddBehalf<{typeof(TActor).Name}>().AddResolver<T>().");
            TActor? actor = await resolver.ResolveAsync(key, cancellationToken).ConfigureAwait(false);
            if (actor is not null && string.IsNullOrEmpty(actor.Key?.User))
            {
                throw new InvalidOperationException(
                    $"{resolver.GetType().Name} returned an actor whose key names no user. Set ActorKey.User.");
            }

            return actor is not null && KeepsImpersonation(key, actor.Key) ? actor : null;
        }
    }
}

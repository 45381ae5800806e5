namespace Behalf;

/// <summary>Turns a key into an actor with the rights of now. It runs as system, in a DI scope of its own.</summary>
/// <typeparam name="TActor">The app's actor type.</typeparam>
public interface IActorResolver<TActor>
{
    /// <summary>
    /// Builds the actor, or returns <see langword="null"/> if the user is gone or not entitled to the profile.
    /// Where the key has an <see cref="ActorKey.Impersonator"/>, check that they may act as this user, and keep them in
    /// the actor's key.
    /// </summary>
    ValueTask<TActor?> ResolveAsync(ActorKey key, CancellationToken ct);
}

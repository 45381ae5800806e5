namespace Behalf;

/// <summary>
/// Carries the actor in a header of any queue's messages. The header is not signed: whoever can write to the queue can
/// name any actor.
/// </summary>
public interface IMessageActors
{
    /// <summary>
    /// The header that names the current actor, as one line of ASCII, or <see langword="null"/> for nobody.
    /// </summary>
    string? CreateHeader();

    /// <summary>Runs a handler as the actor that a header names, with the rights of now.</summary>
    /// <param name="header">
    /// What <see cref="CreateHeader"/> returned. With <see langword="null"/>, the handler runs as nobody.
    /// </param>
    /// <param name="step">The name of this work in the trail.</param>
    /// <param name="handler">The work.</param>
    /// <param name="cancellationToken">Passed to the resolver and the handler.</param>
    /// <exception cref="UnresolvedActorException">
    /// The actor is gone, or the header is unreadable. The handler has not run.
    /// </exception>
    Task RunAsync(
        string? header,
        string step,
        Func<CancellationToken, Task> handler,
        CancellationToken cancellationToken = default);

    /// <summary>
    /// The actor that a header names, with the rights of now, for a framework that has hooks before and after a handler
    /// and none around it. <see cref="ActorSnapshot.Enter"/> it in a method that is not <see langword="async"/>, or
    /// the scope ends when that method returns.
    /// </summary>
    /// <param name="header">What <see cref="CreateHeader"/> returned. <see langword="null"/> names nobody.</param>
    /// <param name="step">The name of this work in the trail.</param>
    /// <param name="cancellationToken">Passed to the resolver.</param>
    /// <exception cref="UnresolvedActorException">The actor is gone, or the header is unreadable.</exception>
    async Task<ActorSnapshot> ResolveAsync(string? header, string step, CancellationToken cancellationToken = default)
    {
        ActorSnapshot actor = ActorSnapshot.Nobody;
        Task CaptureAsync(CancellationToken _)
        {
            actor = Current.Capture();
            return Task.CompletedTask;
        }

        await RunAsync(header, step, CaptureAsync, cancellationToken).ConfigureAwait(false);
        return actor;
    }
}

namespace Behalf;

/// <summary><see cref="Current"/> as a service. It holds no state, so a singleton may keep it.</summary>
/// <typeparam name="TActor">The app's actor type.</typeparam>
public interface ICurrent<TActor>
    where TActor : class, IActor
{
    /// <inheritdoc cref="Current.State"/>
    ActorState State { get; }

    /// <inheritdoc cref="Current.Key"/>
    ActorKey? Key { get; }

    /// <inheritdoc cref="Current.SystemReason"/>
    string? SystemReason { get; }

    /// <inheritdoc cref="Current.Origin"/>
    ActorKey? Origin => Current.Origin;

    /// <inheritdoc cref="Current.Trail"/>
    IReadOnlyList<string> Trail { get; }

    /// <inheritdoc cref="Current.Actor"/>
    TActor Actor { get; }

    /// <inheritdoc cref="Current.ActorOrNull"/>
    TActor? ActorOrNull { get; }

    /// <inheritdoc cref="Current.As"/>
    IDisposable As(TActor actor);

    /// <inheritdoc cref="Current.AsAnonymous"/>
    IDisposable AsAnonymous();

    /// <inheritdoc cref="Current.AsSystem"/>
    IDisposable AsSystem(string reason);

    /// <inheritdoc cref="Current.With(Pass)"/>
    IDisposable With(Pass pass) => Current.With(pass);

    /// <inheritdoc cref="Current.With{T}(Pass{T}, T)"/>
    IDisposable With<T>(Pass<T> pass, T? value) => Current.With(pass, value);

    /// <inheritdoc cref="Current.Step"/>
    IDisposable Step(string name);

    /// <inheritdoc cref="Current.Capture"/>
    ActorSnapshot Capture();
}

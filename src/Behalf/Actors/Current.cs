using Behalf.Actors;

namespace Behalf;

/// <summary>The actor on whose behalf the calling code runs.</summary>
public static class Current
{
    /// <summary>Which of the four states the calling code is in.</summary>
    public static ActorState State => ActorScope.Snapshot.State;

    /// <summary>The actor's key, or <see langword="null"/> when anonymous, system or nobody.</summary>
    public static ActorKey? Key => ActorScope.Snapshot.Actor?.Key;

    /// <summary>
    /// The reason given to <see cref="AsSystem"/>, or <see langword="null"/> when not running as system.
    /// </summary>
    public static string? SystemReason => ActorScope.Snapshot.SystemReason;

    /// <summary>
    /// For system, the actor in whose work the scope was opened. Inside a resolver, the key that is being resolved.
    /// Otherwise <see langword="null"/>.
    /// </summary>
    public static ActorKey? Origin => ActorScope.Snapshot.Origin;

    /// <summary>The units of work that led here, oldest first.</summary>
    public static IReadOnlyList<string> Trail => ActorScope.Snapshot.Trail;

    /// <summary>Returns the actor.</summary>
    /// <exception cref="NoActorException">The code runs as an anonymous visitor, as system or as nobody.</exception>
    public static TActor Actor<TActor>()
        where TActor : class, IActor =>
        ActorOrNull<TActor>() ?? throw NoActorException.NotAnActor(ActorScope.Snapshot, typeof(TActor));

    /// <summary>Returns the actor, or <see langword="null"/> when anonymous, system or nobody.</summary>
    public static TActor? ActorOrNull<TActor>()
        where TActor : class, IActor => ActorScope.Snapshot.Actor switch
        {
            null => null,
            TActor actor => actor,
            var other => throw new InvalidOperationException(
                $"The current actor is a {other.GetType().Name}, but a {typeof(TActor).Name} is needed. "
                + "Pass Current.As the type that AddBehalf names."),
        };

    /// <summary>Acts as <paramref name="actor"/> until the result is disposed.</summary>
    public static IDisposable As(IActor actor)
    {
        ArgumentNullException.ThrowIfNull(actor);
        if (string.IsNullOrEmpty(actor.Key?.User))
        {
            throw new ArgumentException(
                "The actor's key names no user, so history and jobs could not credit it. Set ActorKey.User.",
                nameof(actor));
        }

        return ActorScope.Snapshot.As(actor).Enter();
    }

    /// <summary>Acts as a visitor who has not signed in until the result is disposed.</summary>
    public static IDisposable AsAnonymous() => ActorScope.Snapshot.AsAnonymous().Enter();

    /// <summary>Bypasses every rule until the result is disposed.</summary>
    /// <param name="reason">Why the bypass is needed. It goes into history and logs.</param>
    public static IDisposable AsSystem(string reason)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(reason);
        ActorSnapshot outer = ActorScope.Snapshot;
        SystemScopeLog.Entered(outer, reason);
        return outer.AsSystem(reason).Enter();
    }

    /// <summary>Holds a pass, as the same actor, until the result is disposed.</summary>
    public static IDisposable With(Pass pass)
    {
        ArgumentNullException.ThrowIfNull(pass);
        return ActorScope.Snapshot.Holding(pass, pass.Name, value: pass).Enter();
    }

    /// <summary>
    /// Holds a pass with a value, as the same actor, until the result is disposed. With a null or empty value, the pass
    /// is not held.
    /// </summary>
    public static IDisposable With<T>(Pass<T> pass, T? value)
    {
        ArgumentNullException.ThrowIfNull(pass);
        return ActorScope.Snapshot.Holding(pass, pass.Name, value).Enter();
    }

    /// <summary>Adds a step to the trail until the result is disposed.</summary>
    public static IDisposable Step(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ActorSnapshot outer = ActorScope.Snapshot;
        return outer.With(outer.Steps.Add(name), outer.Logger).Enter();
    }

    /// <summary>Takes the actor along deliberately, for work that outlives the current scope.</summary>
    public static ActorSnapshot Capture() => ActorScope.Snapshot;

    /// <summary>The snapshot for work on protected data of the given type, which nobody may not do.</summary>
    internal static ActorSnapshot Require(Type rowType)
    {
        ActorSnapshot snapshot = ActorScope.Snapshot;
        return snapshot.State != ActorState.Nobody ? snapshot : throw NoActorException.Touching(rowType);
    }
}

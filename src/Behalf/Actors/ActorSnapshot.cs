using Behalf.Actors;
using Microsoft.Extensions.Logging;

namespace Behalf;

/// <summary>Who was acting at one moment, as <see cref="Current.Capture"/> returns it.</summary>
public sealed class ActorSnapshot
{
    internal static readonly ActorSnapshot Nobody = new(ActorState.Nobody, null, null, Actors.Trail.Empty, null);

    private ActorSnapshot(ActorState state, IActor? actor, string? systemReason, Trail steps, ILogger? logger)
    {
        State = state;
        Actor = actor;
        SystemReason = systemReason;
        Steps = steps;
        Logger = logger;
    }

    /// <summary>Which of the four states this is.</summary>
    public ActorState State { get; }

    /// <summary>The actor, when <see cref="State"/> is <see cref="ActorState.Actor"/>.</summary>
    public IActor? Actor { get; }

    /// <summary>The reason given, when <see cref="State"/> is <see cref="ActorState.System"/>.</summary>
    public string? SystemReason { get; }

    /// <summary>The units of work that led here, oldest first.</summary>
    public IReadOnlyList<string> Trail => Steps.Items;

    internal Trail Steps { get; }

    /// <summary>For system, the actor in whose work the scope was opened.</summary>
    internal ActorKey? Origin { get; private init; }

    internal HeldPass? Passes { get; private init; }

    /// <summary>
    /// Belongs to the host whose unit of work this is, so that two hosts in one process keep their logs apart.
    /// </summary>
    internal ILogger? Logger { get; }

    internal bool IsSystem => State == ActorState.System;

    /// <summary>
    /// Acts as this snapshot until the result is disposed. The actor keeps the rights that it had when captured.
    /// </summary>
    public IDisposable Enter() => ActorScope.Open(this);

    /// <inheritdoc/>
    public override string ToString() => State switch
    {
        ActorState.Actor when Actor!.Key.Impersonator is { } real => $"{Actor.Key.User} (impersonated by {real})",
        ActorState.Actor => Actor!.Key.User,
        ActorState.System => $"system ({SystemReason})",
        ActorState.Anonymous => "an anonymous visitor",
        _ => "nobody",
    };

    internal ActorSnapshot As(IActor actor) => new(ActorState.Actor, actor, null, Steps, Logger);

    internal ActorSnapshot AsAnonymous() => new(ActorState.Anonymous, null, null, Steps, Logger);

    internal ActorSnapshot AsSystem(string reason) => AsSystem(reason, Actor?.Key ?? Origin);

    internal ActorSnapshot AsSystem(string reason, ActorKey? origin) =>
        new(ActorState.System, null, reason, Steps, Logger) { Origin = origin };

    /// <summary>The same scope, with the rights that its actor has now.</summary>
    internal ActorSnapshot Refreshed(IActor actor) =>
        new(ActorState.Actor, actor, null, Steps, Logger) { Passes = Passes };

    internal ActorSnapshot With(Trail steps, ILogger? logger) =>
        new(State, Actor, SystemReason, steps, logger) { Origin = Origin, Passes = Passes };

    /// <summary>The same actor with a pass, or without it if the value is empty.</summary>
    internal ActorSnapshot Holding(object pass, string name, object? value)
    {
        bool isHeld = !HeldPass.IsEmpty(value);
        return new(State, Actor, SystemReason, isHeld ? Steps.Add($"pass {name}") : Steps, Logger)
        {
            Origin = Origin,
            Passes = new(pass, isHeld ? value : null, Passes),
        };
    }
}

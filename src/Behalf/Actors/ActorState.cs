namespace Behalf;

/// <summary>On whose behalf code is running.</summary>
public enum ActorState
{
    /// <summary>No scope is open. Touching protected data throws <see cref="NoActorException"/>.</summary>
    Nobody,

    /// <summary>A visitor who has not signed in, and gets only what <c>AllowAnyone</c> gives.</summary>
    Anonymous,

    /// <summary>A known user.</summary>
    Actor,

    /// <summary>The app itself, which bypasses every rule.</summary>
    System,
}

namespace Dispatch;

public enum Role
{
    Driver,
    Dispatcher,
    Owner,
}

/// <summary>The actor: a user, acting in one firm.</summary>
public sealed record Member(ActorKey Key, int Id, int FirmId, Role Role) : IActor;

namespace Dispatch;

public enum Role
{
    Driver,
    Dispatcher,
    Owner,
}

/// <summary>The actor: a user, acting in one firm.</summary>
public sealed record Member(ActorKey Key, int Id, int FirmId, Role Role) : IActor
{
    public string Name { get; init; } = Key.User;

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Every profile that the user could switch to, this one included.</summary>
    public IReadOnlyList<string> Profiles { get; init; } = [];
}

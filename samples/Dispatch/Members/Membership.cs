namespace Dispatch;

/// <summary>A user's place in one firm. The first of a user's memberships is the default profile.</summary>
public sealed class Membership
{
    public int Id { get; set; }

    public required string User { get; set; }

    public required string Profile { get; set; }

    public int FirmId { get; set; }

    public Role Role { get; set; }
}

public sealed class MembershipPolicy : Policy<Member, Membership>
{
    // A foreign key must name a readable row, so this also keeps a delivery from being given to another firm's driver.
    public MembershipPolicy() => Allow(Access.Read, (me, membership) => membership.FirmId == me.FirmId);
}

namespace Dispatch;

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
    public MembershipPolicy() => Allow(Access.Read, (me, membership) => membership.FirmId == me.FirmId);
}

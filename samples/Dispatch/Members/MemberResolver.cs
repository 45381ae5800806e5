namespace Dispatch;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    // The key that comes back names the profile, so that a job runs in the firm where it began.
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => await db.Memberships
        .Where(membership => membership.User == key.User && (key.Profile == null || membership.Profile == key.Profile))
        .OrderBy(membership => membership.Id)
        .Select(membership => new Member(new ActorKey(membership.User, membership.Profile, null), membership.Id, membership.FirmId, membership.Role))
        .FirstOrDefaultAsync(ct);
}

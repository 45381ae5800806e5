namespace Dispatch;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        var profiles = await db.Memberships.AsNoTracking()
            .Where(membership => membership.User == key.User)
            .OrderBy(membership => membership.Id)
            .LeftJoin(db.Settings, membership => membership.Id, settings => settings.MemberId, (membership, settings) => new { membership, settings })
            .ToListAsync(ct);
        if (profiles.Find(profile => key.Profile is null || profile.membership.Profile == key.Profile) is not { membership: var chosen, settings: var own })
        {
            return null;
        }

        if (key.Impersonator is { } real && !await MayActAsAsync(real, chosen, ct))
        {
            return null;
        }

        // The key that goes back names the profile, so that a job runs in the firm where it began.
        return new Member(new ActorKey(chosen.User, chosen.Profile) { Impersonator = key.Impersonator }, chosen.Id, chosen.FirmId, chosen.Role)
        {
            Name = string.IsNullOrWhiteSpace(own?.DisplayName) ? chosen.User : own.DisplayName,
            TimeZone = own?.FindTimeZone() ?? TimeZoneInfo.Utc,
            Profiles = [.. profiles.Select(profile => profile.membership.Profile)],
        };
    }

    private async Task<bool> MayActAsAsync(string real, Membership other, CancellationToken ct) =>
        other.Role == Role.Driver
        && await db.Memberships.AnyAsync(own => own.User == real && own.FirmId == other.FirmId && own.Role == Role.Owner, ct);
}

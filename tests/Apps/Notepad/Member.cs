namespace Behalf.TestApps.Notepad;

// begin-snippet: setup-actor
public sealed record Member(ActorKey Key, int Id, bool IsEditor) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        return user is null ? null : new Member(new ActorKey(user.Subject), user.Id, user.IsEditor);
    }
}
// end-snippet

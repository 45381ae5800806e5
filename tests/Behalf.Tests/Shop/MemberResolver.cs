namespace Behalf.Tests;

public sealed class MemberResolver : IActorResolver<Member>
{
    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => new(new[] { Member.A, Member.B }.FirstOrDefault(member => member.Key == key));
}

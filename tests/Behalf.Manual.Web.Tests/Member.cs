namespace Behalf.Manual.Web.Tests;

/// <summary>The tutorial's actor, which every web recipe builds on.</summary>
public sealed record Member(ActorKey Key, bool IsEditor) : IActor;

public sealed class MemberResolver : IActorResolver<Member>
{
    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) =>
        new(new Member(key, IsEditor: key.User == "editor"));
}

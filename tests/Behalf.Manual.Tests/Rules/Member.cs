namespace Behalf.Manual.Tests.Rules;

// begin-snippet: rules-member
public sealed record Member(ActorKey Key, int Id, bool IsEditor) : IActor;
// end-snippet

/// <summary>Three fixed users, for the recipes that show no resolver of their own.</summary>
public sealed class MemberResolver : IActorResolver<Member>
{
    public static readonly Member Author = new(new("author"), 1, IsEditor: false);
    public static readonly Member Reader = new(new("reader"), 2, IsEditor: false);
    public static readonly Member Editor = new(new("editor"), 3, IsEditor: true);

    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) =>
        new(new[] { Author, Reader, Editor }.SingleOrDefault(member => member.Key == key));
}

namespace Behalf.TestApps.Mailroom;

public sealed record Clerk(string Name) : IActor
{
    public static readonly Clerk North = new("north");
    public static readonly Clerk South = new("south");

    public ActorKey Key => new(Name);
}

/// <summary>A user whose name begins with "new" exists once their account does.</summary>
public sealed class ClerkResolver(IServiceProvider services) : IActorResolver<Clerk>
{
    public async ValueTask<Clerk?> ResolveAsync(ActorKey key, CancellationToken ct) =>
        !key.User.StartsWith("new", StringComparison.Ordinal)
        || await services.GetRequiredService<MailDb>().Accounts.AnyAsync(account => account.Name == key.User, ct)
            ? new(key.User)
            : null;
}

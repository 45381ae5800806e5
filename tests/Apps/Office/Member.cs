namespace Behalf.TestApps.Office;

public sealed record Member(ActorKey Key, int Id, bool IsBoss = false) : IActor
{
    public static readonly Member A = new(new("clerk-a"), 1);
    public static readonly Member B = new(new("clerk-b"), 2);
    public static readonly Member Boss = new(new("boss"), 3, IsBoss: true);
    public static readonly Member OwnerNorth = new(new("owner", "north"), 4);
    public static readonly Member OwnerSouth = new(new("owner", "south"), 5);
    public static readonly Member RivalWest = new(new("rival", "west"), 6);
    public static readonly Member RivalSouth = new(new("rival", "south"), 7);

    /// <summary>Clerk A, with the boss at the keyboard.</summary>
    public static readonly Member AByBoss = A with { Key = A.Key with { Impersonator = "boss" } };

    public T Does<T>(Func<T> work)
    {
        using IDisposable scope = Current.As(this);
        return work();
    }

    public async Task<T> DoesAsync<T>(Func<Task<T>> work)
    {
        using IDisposable scope = Current.As(this);
        return await work();
    }
}

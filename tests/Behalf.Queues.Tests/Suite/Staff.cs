using System.Collections.Concurrent;

namespace Behalf.Queues.Tests;

public sealed record Member(ActorKey Key, int Rank = 0) : IActor
{
    public static Member Named(string user) => new(new ActorKey(user));

    public static IDisposable Enter(string user) => Current.As(Named(user));
}

/// <summary>
/// A user's name says what the resolver makes of them. Their rank is the number of times that it has been asked.
/// </summary>
public sealed class Staff
{
    private readonly ConcurrentDictionary<string, int> _asked = [];

    public int TimesAsked(string user) => _asked.GetValueOrDefault(user);

    public sealed class Resolver(Staff staff) : IActorResolver<Member>
    {
        public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
        {
            await Task.Yield();
            int times = staff._asked.AddOrUpdate(key.User, 1, (_, before) => before + 1);
            return key.User.Split(' ')[0] switch
            {
                "gone" => null,
                "unlucky" when times <= 2 => throw new TimeoutException("The users' database is down."),
                _ => new(key, times),
            };
        }
    }
}

using System.Collections.Concurrent;

namespace Behalf.Queues.Tests;

/// <summary>A message that says what its handler is to do.</summary>
public sealed record Errand
{
    public string Id { get; init; } = Guid.NewGuid().ToString();

    /// <summary>How many attempts fail, each after it has made its sends.</summary>
    public int Failures { get; init; }

    public Send[] Sends { get; init; } = [];
}

/// <summary>An errand that a handler sends: as itself, or in a scope for a user, "system" or "nobody".</summary>
public sealed record Send(Errand Errand, string? As = null);

/// <summary>What one attempt saw.</summary>
public sealed record Visit(ActorSnapshot Constructor, ActorSnapshot Handler, ActorKey? Origin, bool HoldsPass)
{
    public static readonly Pass Pass = new("errands");

    public string Who => Handler.ToString();

    public int? Rank => (Handler.Actor as Member)?.Rank;
}

public sealed class Visits
{
    private readonly ConcurrentDictionary<string, ConcurrentQueue<Visit>> _byErrand = [];

    /// <summary>No scope is open where this is made.</summary>
    public static ActorSnapshot Nobody { get; } = NewFlow();

    public Visit[] Of(Errand errand) => [.. _byErrand.GetValueOrDefault(errand.Id) ?? []];

    public int Add(Errand errand, ActorSnapshot constructor)
    {
        ConcurrentQueue<Visit> visits = _byErrand.GetOrAdd(errand.Id, _ => []);
        visits.Enqueue(new(constructor, Current.Capture(), Current.Origin, Visit.Pass.IsHeld));
        return visits.Count;
    }

    private static ActorSnapshot NewFlow()
    {
        ActorSnapshot? nobody = null;
        var thread = new Thread(() => nobody = Current.Capture());
        thread.UnsafeStart();
        thread.Join();
        return nobody!;
    }
}

/// <summary>The scoped service that each queue's handler takes in its constructor.</summary>
public sealed class ErrandRunner(Visits visits)
{
    private readonly ActorSnapshot _constructedAs = Current.Capture();

    public async Task RunAsync(Errand errand, Func<Errand, Task> send)
    {
        // Other users' handlers get a turn on this thread.
        await Task.Delay(5);
        int attempt = visits.Add(errand, _constructedAs);
        foreach (Send next in errand.Sends)
        {
            using IDisposable? scope = next.As switch
            {
                null => null,
                "system" => Current.AsSystem("nested"),
                "nobody" => Visits.Nobody.Enter(),
                string user => Member.Enter(user),
            };
            await send(next.Errand);
        }

        if (attempt <= errand.Failures)
        {
            throw new TimeoutException("This attempt is meant to fail.");
        }
    }
}

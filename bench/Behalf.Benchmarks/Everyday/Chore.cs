namespace Behalf.Benchmarks;

/// <summary>What one request does to the row with this key. It returns how many rows it wrote or listed.</summary>
internal delegate Task<int> Request(OfficeDb db, Colleague me, int id);

/// <summary>One piece of everyday work, with the access test written by hand and left to Behalf.</summary>
internal sealed record Chore(string Name, Request ByHand, Request WithBehalf)
{
    public Colleague Actor { get; init; } = Colleague.Editor;

    public bool Pooled { get; init; } = true;

    public bool History { get; init; }

    /// <summary>Whether each run uses up a row.</summary>
    public bool Deletes { get; init; }

    public async Task<Pair> PrepareAsync(Office office, bool delayed)
    {
        Queue<int> spares = new();
        void Restock(int runs)
        {
            if (Deletes && spares.Count < runs)
            {
                office.AddSpares(Math.Max(runs, 500)).ToList().ForEach(spares.Enqueue);
            }
        }

        Func<Task<int>> Side(bool byHand, Colleague me, bool throughRelay)
        {
            Setup setup = byHand ? Setup.Plain : History ? Setup.BehalfWithHistory : Setup.Behalf;
            IServiceProvider host = office.Host(setup, Pooled, throughRelay);
            IDbContextFactory<OfficeDb>? pool = host.GetService<IDbContextFactory<OfficeDb>>();
            return async () =>
            {
                using IDisposable? actor = byHand ? null : Current.As(me);
                using IServiceScope? scope = Pooled ? null : host.CreateScope();
                await using OfficeDb? pooled = pool?.CreateDbContext();
                OfficeDb db = pooled ?? scope!.ServiceProvider.GetRequiredService<OfficeDb>();
                return await (byHand ? ByHand : WithBehalf)(db, me, Deletes ? spares.Dequeue() : 1);
            };
        }

        Restock(20);
        foreach (bool byHand in new[] { true, false })
        {
            if (await Side(byHand, Actor, delayed)() == 0
                || !await IsRefusedAsync(Side(byHand, Colleague.Stranger, delayed)))
            {
                throw new InvalidOperationException($"{Name}: one side does nothing, or lets a stranger do it too.");
            }
        }

        return new(Side(byHand: true, Actor, delayed), Side(byHand: false, Actor, delayed), () => Task.Run(office.Tidy))
        {
            Restock = Restock,
            RoundTrips = office.Engine == Engine.SQLite ? null : (
                await CountAsync(office.Relay, Side(byHand: true, Actor, throughRelay: true)),
                await CountAsync(office.Relay, Side(byHand: false, Actor, throughRelay: true))),
        };
    }

    private static async Task<bool> IsRefusedAsync(Func<Task<int>> side)
    {
        try
        {
            return await side() == 0;
        }
        catch (AccessDeniedException)
        {
            return true;
        }
    }

    private static async Task<int> CountAsync(Relay relay, Func<Task> side)
    {
        // The first run may open a connection.
        await side();
        int before = relay.RoundTrips;
        await side();
        return relay.RoundTrips - before;
    }
}

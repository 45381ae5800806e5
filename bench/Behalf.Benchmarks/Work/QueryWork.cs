namespace Behalf.Benchmarks;

/// <summary>A role, and the Where that a careful programmer would write for it.</summary>
internal sealed record Reader(string Name, Member Member, Func<IQueryable<Delivery>, int, int, IQueryable<Delivery>> Where)
{
    public IQueryable<Delivery> Page(FleetDb db, bool byHand) =>
        (byHand ? Where(db.Deliveries, Member.FirmId, Member.Id) : db.Deliveries).OrderBy(d => d.Id).Take(20);
}

/// <summary>Twenty tracked rows of a million, from a pooled context.</summary>
internal static class QueryWork
{
    public static readonly Reader[] Roles =
    [
        new("driver", Member.Of(Role.Driver), (rows, firm, me) => rows.Where(d => d.FirmId == firm && d.DriverId == me)),
        new("dispatcher", Member.Dispatcher, (rows, firm, _) => rows.Where(d => d.FirmId == firm)),
        new("admin", Member.Of(Role.Admin), (rows, _, _) => rows),
        new("through a parent", Member.Of(Role.DepotManager), (rows, firm, me) => rows.Where(d => d.FirmId == firm && d.Depot!.ManagerId == me)),
        new("through a collection", Member.Of(Role.Watcher), (rows, firm, me) =>
            rows.Where(d => d.FirmId == firm && d.Watches!.Any(watch => watch.MemberId == me))),
    ];

    public static async Task<Pair> CreateAsync(Store store, Reader role)
    {
        async Task<List<Delivery>> ByHandAsync()
        {
            await using FleetDb db = store.Open(Setup.Plain);
            return await role.Page(db, byHand: true).ToListAsync();
        }

        async Task<List<Delivery>> WithBehalfAsync()
        {
            using IDisposable scope = Current.As(role.Member);
            await using FleetDb db = store.Open(Setup.Behalf);
            return await role.Page(db, byHand: false).ToListAsync();
        }

        int[] expected = [.. (await ByHandAsync()).Select(d => d.Id)];
        return expected.Length == 20 && (await WithBehalfAsync()).Select(d => d.Id).SequenceEqual(expected)
            ? new(ByHandAsync, WithBehalfAsync)
            : throw new InvalidOperationException($"The two sides do not list the same 20 rows for the {role.Name}.");
    }
}

using System.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Benchmarks;

/// <summary>How time and memory grow with the size of one save, and of an actor's list.</summary>
internal static class Growth
{
    public static IEnumerable<(string Name, Func<Task<string>> Find)> Of(Store store) =>
    [
        ($"Growth of one save, plain, {store.Name}", () => PerItemAsync(Sizes(store), rows => SaveAsync(store, Setup.Plain, rows, attached: false))),
        ($"Growth of one save, loaded rows with history, {store.Name}", () =>
            PerItemAsync(Sizes(store), rows => SaveAsync(store, Setup.BehalfWithHistory, rows, attached: false))),
        ($"Growth of one save, attached rows with history, {store.Name}", () =>
            PerItemAsync(Sizes(store), rows => SaveAsync(store, Setup.BehalfWithHistory, rows, attached: true))),
        ($"Growth of an actor's list, {store.Name}", () => PerItemAsync([10, 100, 1000, 10_000], ids => ListAsync(store, ids))),
    ];

    private static int[] Sizes(Store store) => [.. new[] { 1000, 10_000, 100_000 }.Where(size => size < store.Rows)];

    private static async Task<string> PerItemAsync(int[] sizes, Func<int, Task<(double Microseconds, long Bytes)>> run)
    {
        await run(sizes[^2]);
        List<string> figures = [];
        foreach (int size in sizes)
        {
            List<(double Microseconds, long Bytes)> runs = [];
            while (runs.Count < (size < 100_000 ? 3 : 1))
            {
                runs.Add(await run(size));
            }

            figures.Add($"{size:N0}: {Comparison.Median(runs.Select(item => item.Microseconds)) / size:0.0#} µs and {runs.Min(item => item.Bytes) / size:N0} B each");
        }

        return string.Join("; ", figures);
    }

    private static async Task<(double, long)> SaveAsync(Store store, Setup setup, int count, bool attached)
    {
        using IDisposable scope = Current.As(Member.Of(Role.Admin));
        await using FleetDb db = store.Open(setup);
        await using IDbContextTransaction rolledBack = await db.Database.BeginTransactionAsync();
        List<Delivery> rows = attached ? [.. Enumerable.Range(1, count).Select(id => db.Attach(new Delivery { Id = id }).Entity)]
            : await db.Deliveries.Where(d => d.Id <= count).ToListAsync();
        rows.ForEach(row => row.Destination = "1 Castle Row, Durham");
        return await MeasureAsync(1, () => db.SaveChangesAsync());
    }

    private static Task<(double, long)> ListAsync(Store store, int ids)
    {
        Member courier = Member.Of(Role.Courier) with { DepotIds = [.. Enumerable.Range(51, ids)] };
        return MeasureAsync(20, async () =>
        {
            using IDisposable scope = Current.As(courier);
            await using FleetDb db = store.Open(Setup.Behalf);
            await db.Deliveries.OrderBy(d => d.Id).Take(20).ToListAsync();
        });
    }

    private static async Task<(double, long)> MeasureAsync(int times, Func<Task> work)
    {
        GC.Collect();
        (long bytes, long start) = (GC.GetTotalAllocatedBytes(precise: true), Stopwatch.GetTimestamp());
        for (int i = 0; i < times; i++)
        {
            await work();
        }

        return (Stopwatch.GetElapsedTime(start).TotalMicroseconds / times, (GC.GetTotalAllocatedBytes(precise: true) - bytes) / times);
    }
}

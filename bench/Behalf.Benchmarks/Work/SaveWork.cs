using System.Globalization;
using System.Text.Json;

namespace Behalf.Benchmarks;

/// <summary>Changes one field of rows that are already loaded, and saves. Loading is not timed, so that it cannot dilute the ratio.</summary>
internal sealed class SaveWork(FleetDb db, List<Delivery> rows)
{
    private static int _edits;

    public static async Task<Pair> CreateAsync(Store store, int count, bool history, Setup? control = null)
    {
        using IDisposable scope = Current.As(Member.Dispatcher);
        (FleetDb plainDb, FleetDb behalfDb) = (
            store.OpenForWriting(Setup.Plain), store.OpenForWriting(control ?? (history ? Setup.BehalfWithHistory : Setup.Behalf)));
        var plain = new SaveWork(plainDb, await plainDb.Deliveries.Where(d => d.Id > 1200).OrderBy(d => d.Id).Take(count).ToListAsync());

        // With history each side needs rows of its own, or Behalf would find its old values stale.
        int after = history ? 1600 : 1200;
        var behalf = new SaveWork(behalfDb, await behalfDb.Deliveries.Where(d => d.Id > after).OrderBy(d => d.Id).Take(count).ToListAsync());
        return new(() => plain.ByHandAsync(history), control is null ? behalf.WithBehalfAsync : () => behalf.ByHandAsync(history), async () =>
        {
            foreach (FleetDb open in new[] { plainDb, behalfDb })
            {
                await open.Database.CloseConnectionAsync();
                await open.DisposeAsync();
            }
        });
    }

    public async Task WithBehalfAsync()
    {
        using IDisposable scope = Current.As(Member.Dispatcher);
        string destination = NextDestination();
        rows.ForEach(row => row.Destination = destination);
        await db.SaveChangesAsync();
    }

    public async Task ByHandAsync(bool history)
    {
        string destination = NextDestination();
        List<Audit> audits = [];
        foreach (Delivery row in rows)
        {
            if (history)
            {
                audits.Add(new()
                {
                    Version = 1,
                    At = DateTime.UtcNow,
                    RowType = nameof(Delivery),
                    RowKey = string.Create(CultureInfo.InvariantCulture, $"[\"{row.Id}\"]"),
                    Access = "update",
                    ActorUser = Member.Dispatcher.Key.User,
                    Trail = "[]",
                    Changes = JsonSerializer.Serialize(new FieldChange[] { new(nameof(row.Destination), row.Destination, destination) }),
                });
            }

            row.Destination = destination;
        }

        if (history)
        {
            db.AddRange(audits);
        }

        await db.SaveChangesAsync();

        // Left tracked, they would slow every later save.
        audits.ForEach(audit => db.Entry(audit).State = EntityState.Detached);
    }

    private static string NextDestination() => string.Create(CultureInfo.InvariantCulture, $"{++_edits:D8} Quay Street, York");
}

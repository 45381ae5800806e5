using System.Diagnostics;
using Behalf.TestSupport;

namespace Behalf.Benchmarks;

/// <summary>The first page of the history feed, for a firm that has 1% of the entries. One entry in fifty is a deletion, of a row or of a part.</summary>
internal static class FeedPages
{
    private const int Firms = 100;

    public static IEnumerable<(string Name, Func<Task<string>> Find)> Of(Store store) =>
    [
        ($"Feed page, integer keys, {store.Name}", () => MeasureAsync<int>(store, "n", "")),
        ($"Feed page, text keys, {store.Name}", () => MeasureAsync<string>(store, "'code-' || n", "code-")),
        ($"Feed page, deleted parts, {store.Name}", () => MeasureAsync<int>(store, "n", "", deletesParts: true)),
    ];

    private static async Task<string> MeasureAsync<TKey>(Store store, string key, string prefix, bool deletesParts = false)
    {
        await using ServiceProvider host = new ServiceCollection().AddBehalf<Member>()
            .AddPolicy<CratePolicy<TKey>>().AddPolicy<SlatPolicy<TKey>>().Services.BuildServiceProvider();
        var options = new DbContextOptionsBuilder();
        _ = store.IsPostgres
            ? options.UseNpgsql(PostgresServer.Shared.CreateDatabase())
            : options.UseSqlite($"Data Source={Path.Combine(store.Folder, $"feed-{Guid.NewGuid():N}.db")}");
        await using var db = new CrateDb<TKey>(options.UseBehalf(host).Options);
        await FillAsync(db, store.Rows, key, prefix, deletesParts);

        // Autovacuum would do this in the middle of the measurements.
        await db.Database.ExecuteSqlRawAsync(store.IsPostgres ? "VACUUM ANALYZE" : "ANALYZE");

        // The first figure would otherwise be of code that is not optimised yet.
        await MedianAsync(db, () => Current.As(Member.Dispatcher with { FirmId = 2 }), expected: 100, seconds: 3);
        string withIndexes = await FiguresAsync(db);
        await db.Database.ExecuteSqlRawAsync("""DROP INDEX "IX_BehalfHistory_Access_Id_RowType"; DROP INDEX "IX_BehalfHistory_At" """);
        return $"with the search indexes {withIndexes}; without them {await FiguresAsync(db)}";
    }

    /// <summary>Firm 1 has nothing in the newest tenth, and firm 100 has no row at all.</summary>
    private static async Task FillAsync(DbContext db, int entries, string key, string prefix, bool deletesParts)
    {
        int rows = entries / 10;
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(5));
        await db.Database.EnsureCreatedAsync();
        // ExecuteSqlRaw reads its text as a format string, so the braces of the JSON are doubled.
        (string deletedType, string field, int values) = deletesParts ? ("Slat", "CrateId", rows) : ("Crate", "FirmId", Firms);
        string deleted = $$$"""'{"Type":"{{{deletedType}}}","Values":{"{{{field}}}":"' || (n / 50 % {{{values}}}) || '"}}'"""
            .Replace("{", "{{").Replace("}", "}}");
        string fill = $"""
            {Store.Numbers(rows)} INSERT INTO "Crates" ("Id", "FirmId") SELECT {key}, n % {Firms} FROM numbers;
            {Store.Numbers(entries)} INSERT INTO "BehalfHistory" ("Version", "At", "RowType", "RowKey", "Access", "Trail", "Changes", "Remains")
                SELECT 1, '2026-01-01 00:00:00Z', CASE WHEN n % 50 = 49 THEN '{deletedType}' ELSE 'Crate' END,
                    '["{prefix}' || CASE WHEN n % 50 = 49 THEN {rows} + n ELSE n % {rows} END || '"]',
                    CASE WHEN n % 50 = 49 THEN 'delete' ELSE 'update' END, '[]', '[]', CASE WHEN n % 50 = 49 THEN {deleted} END
                FROM numbers WHERE n < {entries - rows} OR (n % {Firms} <> 1 AND (n % 50 <> 49 OR n / 50 % {Firms} <> 1));
            """;
        await db.Database.ExecuteSqlRawAsync(fill);
    }

    private static async Task<string> FiguresAsync(DbContext db)
    {
        double system = await MedianAsync(db, () => Current.AsSystem("bench"), expected: 100);
        List<string> figures = [];
        foreach ((string name, int firm) in new[] { ("spread evenly", 2), ("none recent", 1), ("none at all", Firms) })
        {
            double time = await MedianAsync(db, () => Current.As(Member.Dispatcher with { FirmId = firm }), firm == Firms ? 0 : 100);
            figures.Add($"{name} {time:0.0} ms ({time / system:0} times system's)");
        }

        return string.Join(", ", figures);
    }

    private static async Task<double> MedianAsync(DbContext db, Func<IDisposable> actor, int expected, int seconds = 1)
    {
        using IDisposable scope = actor();
        List<double> times = [];
        for (long began = Stopwatch.GetTimestamp(); times.Count < 5 || Stopwatch.GetElapsedTime(began).TotalSeconds < seconds;)
        {
            long start = Stopwatch.GetTimestamp();
            int found = (await db.HistoryFeedAsync()).Count;
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            if (found != expected)
            {
                throw new InvalidOperationException($"The page has {found} entries, and not {expected}.");
            }
        }

        return Comparison.Median(times.Skip(times.Count / 2));
    }

    internal sealed class Crate<TKey>
    {
        public required TKey Id { get; set; }

        public int FirmId { get; set; }
    }

    internal sealed class Slat<TKey>
    {
        public int Id { get; set; }

        public required TKey CrateId { get; set; }

        public Crate<TKey>? Crate { get; set; }
    }

    private sealed class SlatPolicy<TKey> : Policy<Member, Slat<TKey>>
    {
        public SlatPolicy()
        {
            PartOf(slat => slat.Crate);
            KeepHistory();
        }
    }

    private sealed class CratePolicy<TKey> : Policy<Member, Crate<TKey>>
    {
        public CratePolicy()
        {
            Allow(Access.Read, (me, crate) => crate.FirmId == me.FirmId);
            KeepHistory();
        }
    }

    private sealed class CrateDb<TKey>(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.UseHistorySearchIndexes().Entity<Crate<TKey>>().ToTable("Crates").HasIndex(crate => crate.FirmId);
            modelBuilder.Entity<Slat<TKey>>().ToTable("Slats");
        }
    }
}

using System.Data.Common;
using System.Globalization;
using Behalf.TestSupport;

namespace Behalf.Benchmarks;

public enum Engine
{
    SQLite,
    PostgreSQL,
    MariaDB,
}

/// <summary>
/// A database for the everyday work, made on first use. No engine flushes to disk, which would hide what Behalf adds.
/// </summary>
internal sealed class Office(Engine engine) : IDisposable
{
    private const int Rows = 10_000;

    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-bench-").FullName;
    private readonly Dictionary<(Setup Setup, bool Pooled, bool Delayed), ServiceProvider> _hosts = [];
    private string? _direct;
    private Relay? _relay;
    private int _lastSpare;

    public Engine Engine => engine;

    public Relay Relay => _relay ??= new(int.Parse((string)Parse(Direct)["Port"], CultureInfo.InvariantCulture));

    private string Direct => _direct ?? Create();

    /// <summary>An app's services: a pooled factory of contexts, or a context for each scope.</summary>
    public IServiceProvider Host(Setup setup, bool pooled, bool delayed)
    {
        string connection = delayed ? ThroughRelay() : Direct;
        if (_hosts.TryGetValue((setup, pooled, delayed), out ServiceProvider? host))
        {
            return host;
        }

        var services = new ServiceCollection();
        if (setup != Setup.Plain)
        {
            OfficePolicies.AddTo(services, setup == Setup.BehalfWithHistory);
        }

        var mariaDb = new MariaDbServerVersion(new Version(10, 11));
        void Configure(IServiceProvider provider, DbContextOptionsBuilder options)
        {
            _ = engine switch
            {
                Engine.PostgreSQL => options.UseNpgsql(connection),
                Engine.MariaDB => options.UseMySql(connection, mariaDb),
                _ => options.UseSqlite(connection),
            };
            if (setup != Setup.Plain)
            {
                options.UseBehalf(provider);
            }
        }

        _ = pooled
            ? services.AddPooledDbContextFactory<OfficeDb>(Configure)
            : services.AddDbContext<OfficeDb>(Configure);
        host = _hosts[(setup, pooled, delayed)] = services.BuildServiceProvider();
        if (engine == Engine.SQLite)
        {
            // The setting stays with the pool's one connection.
            using IServiceScope scope = host.CreateScope();
            scope.ServiceProvider.GetRequiredService<OfficeDb>().Database.ExecuteSqlRaw("PRAGMA synchronous = OFF");
        }

        return host;
    }

    /// <summary>Adds boards of the editor's, each with one card of the same key, for work that deletes.</summary>
    public IEnumerable<int> AddSpares(int count)
    {
        // Keys below zero never meet those that the database generates.
        int first = _lastSpare -= count;
        Insert(count, """ "Boards" ("Id", "Text", "Cover_Caption") """, $"n + {first}, 'Spare', 'Spare'");
        Insert(count, """ "Seat" ("BoardId", "UserId") """, $"n + {first}, {Colleague.Editor.Id}");
        Insert(count, """ "Cards" ("Id", "BoardId", "Text") """, $"n + {first}, n + {first}, 'Spare'");
        return Enumerable.Range(first, count);
    }

    /// <summary>Takes away the rows that work has added, so that each line starts from the same tables.</summary>
    public void Tidy()
    {
        Execute($"""DELETE FROM "Cards" WHERE "Id" < 0 OR "Id" > {4 * Rows}""");
        Execute($"""DELETE FROM "Boards" WHERE "Id" < 0 OR "Id" > {Rows}""");
        Execute($"""DELETE FROM "Notes" WHERE "Id" > {Rows}""");
        Execute("""DELETE FROM "Audit" """);
        Execute("""DELETE FROM "BehalfHistory" """);
        if (engine == Engine.PostgreSQL)
        {
            Execute("VACUUM");
        }
    }

    public void Dispose()
    {
        _hosts.Values.ToList().ForEach(host => host.Dispose());
        _relay?.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    private static DbConnectionStringBuilder Parse(string connection) => new() { ConnectionString = connection };

    private string ThroughRelay()
    {
        DbConnectionStringBuilder connection = Parse(Direct);
        connection["Port"] = Relay.Port;
        return connection.ConnectionString;
    }

    private string Create()
    {
        _direct = engine switch
        {
            Engine.PostgreSQL => PostgresServer.Shared.CreateDatabase(),
            Engine.MariaDB => MariaDbServer.Shared.CreateDatabase(),
            _ => $"Data Source={Path.Combine(_folder, "office.db")}",
        };
        using (OfficeDb db = Open(Setup.BehalfWithHistory))
        {
            db.Database.EnsureCreated();
        }

        // A firm has 100 rows of each kind. A user sits at five boards, and a board has four cards.
        string divide = engine == Engine.MariaDB ? "DIV" : "/";
        string firm = $"n {divide} 100 + 1";
        Insert(Rows, """ "Notes" ("FirmId", "Text") """, $"{firm}, 'Order more paper'");
        Insert(Rows, """ "Remark" ("NoteId", "Text") """, "n + 1, 'Ordered'");
        Insert(Rows, """ "Expenses" ("FirmId", "Amount", "Text") """, $"{firm}, 120.5, 'Train to York'");
        Insert(Rows, """ "Shifts" ("FirmId", "StartsAt", "Text") """, $"{firm}, '2026-03-02 09:00:00', 'Front desk'");
        Insert(Rows, """ "Boards" ("Text", "Cover_Caption") """, "'Spring launch', 'Daffodils'");
        Insert(Rows, """ "Seat" ("BoardId", "UserId") """, $"n + 1, n {divide} 5 + 1");
        Insert(4 * Rows, """ "Cards" ("BoardId", "Text") """, $"n {divide} 4 + 1, 'Book the hall'");
        Execute(engine == Engine.MariaDB
            ? "ANALYZE TABLE Notes, Remark, Expenses, Shifts, Boards, Seat, Cards"
            : "ANALYZE");
        return _direct;
    }

    private void Insert(int count, string into, string values)
    {
        string numbers = engine == Engine.MariaDB
            ? $"WITH numbers(n) AS (SELECT CAST(seq AS SIGNED) FROM seq_0_to_{count - 1})"
            : Store.Numbers(count);
        Execute($"INSERT INTO {into} {numbers} SELECT {values} FROM numbers");
    }

    private void Execute(string sql)
    {
        using OfficeDb db = Open(Setup.Plain);
        db.Database.ExecuteSqlRaw(engine == Engine.MariaDB ? sql.Replace('"', '`') : sql);
    }

    private OfficeDb Open(Setup setup) =>
        Host(setup, pooled: true, delayed: false).GetRequiredService<IDbContextFactory<OfficeDb>>().CreateDbContext();
}

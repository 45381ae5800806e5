using Behalf.TestSupport;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace Behalf.Benchmarks;

public enum Setup
{
    Plain,
    PlainWithTokens,
    Behalf,
    BehalfWithHistory,
}

/// <summary>A database of a million deliveries, made on first use. Neither engine flushes to disk, which would hide what Behalf adds.</summary>
internal sealed class Store(bool postgres, bool quick) : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-bench-").FullName;
    private readonly Dictionary<Setup, ServiceProvider> _hosts = [];
    private string? _connection;

    public bool IsPostgres => postgres;

    public string Name => postgres ? "PostgreSQL" : "SQLite";

    public string Folder => _folder;

    public int Rows => quick ? 20_000 : 1_000_000;

    public FleetDb Open(Setup setup)
    {
        if (!_hosts.TryGetValue(setup, out ServiceProvider? host))
        {
            _hosts[setup] = host = Register(new ServiceCollection(), setup).BuildServiceProvider();
        }

        return host.GetRequiredService<IDbContextFactory<FleetDb>>().CreateDbContext();
    }

    /// <summary>A context that keeps its connection open, as a request's does while it saves.</summary>
    public FleetDb OpenForWriting(Setup setup)
    {
        FleetDb db = Open(setup);
        db.Database.OpenConnection();
        db.Database.ExecuteSqlRaw(postgres ? "SELECT 1" : "PRAGMA synchronous = OFF");
        return db;
    }

    public IServiceCollection Register(IServiceCollection services, Setup setup)
    {
        string connection = _connection ?? Create();
        BehalfBuilder<Member>? behalf = setup is Setup.Plain or Setup.PlainWithTokens
            ? null
            : services.AddBehalf<Member>().AddPolicy<DeliveryPolicy>().AddPolicy<DepotPolicy>().UnprotectedByDefault();
        _ = setup == Setup.BehalfWithHistory ? behalf!.AddPolicy<HistoryPolicy>() : null;
        return services.AddPooledDbContextFactory<FleetDb>((provider, options) =>
        {
            _ = postgres ? options.UseNpgsql(connection) : options.UseSqlite(connection);
            _ = setup == Setup.PlainWithTokens ? options.ReplaceService<IModelCustomizer, Tokens>() : null;
            _ = behalf is null ? null : options.UseBehalf(provider);
        });
    }

    /// <summary>The numbers from 0 to one below <paramref name="count"/>, as a table <c>numbers(n)</c>.</summary>
    public static string Numbers(int count) => $"WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count - 1})";

    public void Dispose()
    {
        _hosts.Values.ToList().ForEach(host => host.Dispose());
        Directory.Delete(_folder, recursive: true);
    }

    private string Create()
    {
        _connection = postgres ? PostgresServer.Shared.CreateDatabase() : $"Data Source={Path.Combine(_folder, "fleet.db")}";
        using FleetDb db = Open(Setup.BehalfWithHistory);
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(5));
        db.Database.EnsureCreated();

        // A firm has 1,000 deliveries, and a driver or a depot 20.
        string seed = $"""
            {Numbers(Rows / 20)} INSERT INTO "Depot" ("Id", "ManagerId") SELECT n + 1, n FROM numbers;
            {Numbers(Rows)} INSERT INTO "Deliveries" ("Id", "FirmId", "DriverId", "DepotId", "Destination", "Delivered", "Cost")
                SELECT n + 1, n / 1000, n / 20, n / 20 + 1, n || ' Mill Lane, Leeds', false, n % 97 FROM numbers;
            {Numbers(Rows / 10)} INSERT INTO "Watch" ("Id", "DeliveryId", "MemberId") SELECT n + 1, n + 1, n / 20 FROM numbers;
            ANALYZE;
            """;
        db.Database.ExecuteSqlRaw(seed);
        return _connection;
    }

    /// <summary>Has plain EF Core put into each UPDATE the two conditions that Behalf adds for a dispatcher.</summary>
    private sealed class Tokens(ModelCustomizerDependencies dependencies) : RelationalModelCustomizer(dependencies)
    {
        public override void Customize(ModelBuilder modelBuilder, DbContext context)
        {
            base.Customize(modelBuilder, context);
            modelBuilder.Entity<Delivery>().Property(d => d.FirmId).IsConcurrencyToken();
            modelBuilder.Entity<Delivery>().Property(d => d.Delivered).IsConcurrencyToken();
        }
    }
}

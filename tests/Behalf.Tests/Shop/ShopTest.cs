using Behalf.TestSupport;

namespace Behalf.Tests;

/// <summary>A seeded database for one test. A owns order 101, archived 103 and secret 104; B owns 102 and archived 105.</summary>
public abstract class ShopTest : IDisposable
{
    private readonly string _file = Path.Combine(Path.GetTempPath(), $"behalf-{Guid.NewGuid():N}.db");

    protected ShopTest(bool postgres)
    {
        Assert.SkipWhen(postgres && !PostgresServer.IsInstalled, PostgresServer.SkipReason);
        string? server = postgres ? PostgresServer.Shared.CreateDatabase() + ";Pooling=false" : null;
        var services = new ServiceCollection();
        services.AddBehalf<Member>().AddPolicy<FirmPolicy>().AddPolicy<OrderPolicy>().AddPolicy<SecretOrderPolicy>()
            .AddPolicy<LinePolicy>().AddPolicy<RemarkPolicy>().AddPolicy<BoardPolicy>().Unprotected<Label>().Unprotected<Country>();
        services.AddPooledDbContextFactory<ShopDb>(
            (provider, options) => (server is null ? options.UseSqlite($"Data Source={_file};Pooling=False") : options.UseNpgsql(server)).UseBehalf(provider), poolSize: 1);
        Services = services.BuildServiceProvider();
        AsSystem(db =>
        {
            db.Database.EnsureCreated();
            db.AddRange(
                new Country { Id = 1 },
                new Order { Id = 101, FirmId = 1, OwnerId = 1, CreatedById = 3, Title = "a", CountryId = 1, Lines = [new() { FirmId = 1 }] },
                new Order { Id = 102, FirmId = 2, OwnerId = 2, Title = "b", CountryId = 1, Lines = [new() { FirmId = 2 }] },
                new Order { Id = 103, FirmId = 1, OwnerId = 1, Archived = true },
                new SecretOrder { Id = 104, FirmId = 1, OwnerId = 1 },
                new Order { Id = 105, FirmId = 2, OwnerId = 2, Archived = true });
            return db.SaveChanges();
        });
        Db = Open();
    }

    protected ServiceProvider Services { get; }

    protected ShopDb Db { get; }

    public void Dispose()
    {
        Db.Dispose();
        Services.Dispose();
        File.Delete(_file);
        GC.SuppressFinalize(this);
    }

    protected ShopDb Open() => Services.GetRequiredService<IDbContextFactory<ShopDb>>().CreateDbContext();

    protected T AsSystem<T>(Func<ShopDb, T> work)
    {
        using IDisposable system = Current.AsSystem("test");
        using ShopDb db = Open();
        return work(db);
    }

    protected Order Stored(int id) => AsSystem(db => db.Orders.AsNoTracking().Single(order => order.Id == id));
}

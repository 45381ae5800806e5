namespace Behalf.Tests;

/// <summary>A seeded database for one test. A owns order 101, archived 103 and secret 104; B owns 102 and archived 105.</summary>
public abstract class ShopTest : DataTest<ShopDb>
{
    protected ShopTest(Action<DbContextOptionsBuilder>? configure = null, bool strict = false)
    {
        Start(behalf => AddPolicies(strict ? behalf.Strict() : behalf), configure);
        Seed(
            new Country { Id = 1 },
            new Order { Id = 101, FirmId = 1, OwnerId = 1, CreatedById = 3, Title = "a", CountryId = 1, Lines = [new() { FirmId = 1 }] },
            new Order { Id = 102, FirmId = 2, OwnerId = 2, Title = "b", CountryId = 1, Lines = [new() { FirmId = 2 }] },
            new Order { Id = 103, FirmId = 1, OwnerId = 1, Archived = true },
            new SecretOrder { Id = 104, FirmId = 1, OwnerId = 1 },
            new Order { Id = 105, FirmId = 2, OwnerId = 2, Archived = true });
    }

    public static void AddPolicies(BehalfBuilder<Member> behalf) => behalf.AddPolicy<FirmPolicy>().AddPolicy<OrderPolicy>().AddPolicy<SecretOrderPolicy>()
        .AddPolicy<LinePolicy>().AddPolicy<RemarkPolicy>().AddPolicy<BoardPolicy>().Unprotected<Label>().Unprotected<Country>();

    protected Order Stored(int id) => AsSystem(db => db.Orders.AsNoTracking().IgnoreQueryFilters().Single(order => order.Id == id));

    protected int HistoryCount() =>
        AsSystem(db => db.Database.SqlQueryRaw<int>(Sql("SELECT CAST(COUNT(*) AS int) AS \"Value\" FROM \"BehalfHistory\"")).Single());
}

using System.ComponentModel.DataAnnotations.Schema;

namespace Behalf.Tests.Fleet;

public interface IPriced
{
    int Cost { get; }
}

public enum Grade
{
    Low,
    High,
}

public class Haul : IPriced
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; set; }

    public int OwnerId { get; set; }

    public string Title { get; set; } = "";

    public int Weight { get; set; }

    public int Cost { get; set; }

    public int CostWithTax => Cost * 2;

    public int Tip { get; set; }

    public string? Note { get; set; }

    public Grade Grade { get; set; }

    public int CustomerId { get; set; }

    public Customer Customer { get; set; } = null!;

    public int? DriverId { get; set; }

    public Driver? Driver { get; set; }

    public int YardId { get; set; }

    public Yard Yard { get; set; } = null!;

    public Address Address { get; set; } = new();

    public Billing? Billing { get; set; }

    public Details Details { get; set; } = new();

    public List<Leg> Legs { get; set; } = [];

    public List<Driver> Bidders { get; set; } = [];

    public HaulSummary Summary { get; set; } = null!;
}

/// <summary>Its surcharge shares a column with the discount of a <see cref="SlowHaul"/>.</summary>
public sealed class RushHaul : Haul
{
    [Column("Extra")]
    public int? Surcharge { get; set; }
}

public sealed class SlowHaul : Haul
{
    [Column("Extra")]
    public int? Discount { get; set; }
}

/// <summary>Shares the table of <see cref="Haul"/>, and has no policy.</summary>
public sealed class HaulSummary
{
    public int Id { get; set; }

    public int Price { get; set; }
}

public sealed class Address
{
    public string City { get; set; } = "";

    public string? Code { get; set; }
}

public sealed class Billing
{
    public int Days { get; set; }

    public string? Iban { get; set; }
}

public sealed class Details
{
    public string Color { get; set; } = "";

    public int Margin { get; set; }
}

public sealed class Leg
{
    public int Id { get; set; }

    public int Miles { get; set; }
}

public sealed class Customer
{
    public int Id { get; set; }

    public string Name { get; set; } = "";

    public int Limit { get; set; }

    public List<Haul> Hauls { get; set; } = [];
}

public sealed class Driver
{
    public int Id { get; set; }

    public string Name { get; set; } = "";

    public List<Haul> Hauls { get; set; } = [];

    public List<Haul> Bids { get; set; } = [];
}

public sealed class Yard
{
    public int Id { get; set; }

    public string Name { get; set; } = "";
}

/// <summary>A view with no key.</summary>
public sealed class Load
{
    public int CustomerId { get; set; }

    public int Amount { get; set; }
}

public sealed class FleetDb(DbContextOptions<FleetDb> options) : DbContext(options)
{
    public DbSet<Haul> Hauls => Set<Haul>();

    public DbSet<Customer> Customers => Set<Customer>();

    public DbSet<Driver> Drivers => Set<Driver>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Haul>(haul =>
        {
            haul.ToTable("Hauls");
            haul.Property(h => h.Cost).HasColumnName("Cost");
            haul.Property(h => h.Grade).HasConversion<string>();
            haul.Property<int>("Score");
            haul.ComplexProperty(h => h.Address);
            haul.OwnsOne(h => h.Billing);
            haul.ComplexProperty(h => h.Details).ToJson();
            haul.OwnsMany(h => h.Legs).HasKey(leg => leg.Id);
            haul.HasOne(h => h.Driver).WithMany(driver => driver.Hauls);
            haul.HasMany(h => h.Bidders).WithMany(driver => driver.Bids).UsingEntity("Bid");
            haul.HasOne(h => h.Summary).WithOne().HasForeignKey<HaulSummary>(summary => summary.Id);
        });
        modelBuilder.Entity<RushHaul>();
        modelBuilder.Entity<SlowHaul>();
        modelBuilder.Entity<HaulSummary>().ToTable("Hauls").Property(summary => summary.Price).HasColumnName("Cost");
        modelBuilder.Entity<Load>().HasNoKey().ToView("Loads");
    }
}

/// <summary>Some fields are for the boss alone, and some also for the haul's owner.</summary>
public sealed class HaulPolicy : Policy<Member, Haul>
{
    public HaulPolicy()
    {
        Allow(Access.All, (me, h) => h.Id < 100);
        Field(h => h.CostWithTax).ReadableIf((me, h) => me.IsBoss);
        Field(h => h.Grade).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.Tip).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.Note).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.DriverId).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.YardId).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => EF.Property<int>(h, "Score")).ReadableIf((me, h) => me.IsBoss);
        Field(h => h.Address.Code).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.Billing!.Iban).ReadableIf((me, h) => me.IsBoss);
        Field(h => h.Details.Margin).ReadableIf((me, h) => me.IsBoss);
        Field(h => h.Legs).ReadableIf((me, h) => me.IsBoss || h.OwnerId == me.Id);
        Field(h => h.Bidders).ReadableIf((me, h) => me.IsBoss);
    }
}

public sealed class PricedPolicy : Policy<Member, IPriced>
{
    public PricedPolicy() => Field(priced => priced.Cost).ReadableIf((me, priced) => me.IsBoss);
}

public sealed class RushHaulPolicy : Policy<Member, RushHaul>
{
    public RushHaulPolicy() => Field(h => h.Surcharge).ReadableIf((me, h) => me.IsBoss);
}

public sealed class CustomerPolicy : Policy<Member, Customer>
{
    public CustomerPolicy()
    {
        Allow(Access.All, (me, c) => true);
        Field(c => c.Limit).ReadableIf((me, c) => me.IsBoss || c.Id == me.FirmId);
    }
}

public sealed class YardPolicy : Policy<Member, Yard>
{
    public YardPolicy() => Allow(Access.Read, (me, yard) => me.IsBoss || yard.Id == 1);
}

public sealed class LoadPolicy : Policy<Member, Load>
{
    public LoadPolicy()
    {
        Allow(Access.Read, (me, load) => true);
        Field(load => load.Amount).ReadableIf((me, load) => me.IsBoss);
    }
}

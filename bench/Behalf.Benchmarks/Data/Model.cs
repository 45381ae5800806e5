namespace Behalf.Benchmarks;

public enum Role
{
    Driver,
    Dispatcher,
    Admin,
    DepotManager,
    Watcher,
    Courier,
}

public sealed record Member(ActorKey Key, int Id, int FirmId, Role Role, int[] DepotIds) : IActor
{
    public static readonly Member Dispatcher = Of(Role.Dispatcher);

    /// <summary>Member 50 is in firm 1, drives 20 deliveries, manages their depot and watches them.</summary>
    public static Member Of(Role role, int id = 50) => new(new($"{role}-{id}"), id, id / 50, role, []);
}

public sealed class Delivery
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public int DriverId { get; set; }

    public int DepotId { get; set; }

    public Depot? Depot { get; set; }

    public List<Watch>? Watches { get; set; }

    public string Destination { get; set; } = "";

    public bool Delivered { get; set; }

    public double Cost { get; set; }
}

public sealed class Depot
{
    public int Id { get; set; }

    public int ManagerId { get; set; }
}

public sealed class Watch
{
    public int Id { get; set; }

    public int DeliveryId { get; set; }

    public int MemberId { get; set; }
}

/// <summary>Hand-written history, with the columns and indexes of Behalf's.</summary>
public sealed class Audit
{
    public long Id { get; set; }

    public int Version { get; set; }

    public DateTime At { get; set; }

    public required string RowType { get; set; }

    public required string RowKey { get; set; }

    public required string Access { get; set; }

    public string? ActorUser { get; set; }

    public string? ActorProfile { get; set; }

    public string? ActorTenant { get; set; }

    public string? SystemReason { get; set; }

    public required string Trail { get; set; }

    public string? TraceId { get; set; }

    public required string Changes { get; set; }

    public string? Remains { get; set; }
}

public sealed class FleetDb(DbContextOptions<FleetDb> options) : DbContext(options)
{
    public DbSet<Delivery> Deliveries => Set<Delivery>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Delivery>().HasIndex(d => new { d.FirmId, d.DriverId });
        modelBuilder.Entity<Delivery>().HasIndex(d => d.FirmId);
        modelBuilder.Entity<Depot>().HasIndex(depot => depot.ManagerId);
        modelBuilder.Entity<Watch>().HasIndex(watch => watch.MemberId);
        modelBuilder.Entity<Audit>().HasIndex(audit => new { audit.RowType, audit.RowKey, audit.Id });
        modelBuilder.Entity<Audit>().HasIndex(audit => new { audit.ActorUser, audit.Id });
    }
}

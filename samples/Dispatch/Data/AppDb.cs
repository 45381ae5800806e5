namespace Dispatch;

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Delivery> Deliveries => Set<Delivery>();

    public DbSet<Membership> Memberships => Set<Membership>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Delivery>().ComplexProperty(delivery => delivery.Address);
        modelBuilder.Entity<Delivery>().HasIndex(delivery => new { delivery.FirmId, delivery.DriverId });
        modelBuilder.Entity<Membership>().HasIndex(membership => new { membership.User, membership.Profile }).IsUnique();
    }
}

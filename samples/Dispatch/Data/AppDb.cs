namespace Dispatch;

/// <summary>The model. Each database has a subclass, because each needs migrations of its own.</summary>
public abstract class AppDb(DbContextOptions options) : DbContext(options)
{
    public DbSet<Delivery> Deliveries => Set<Delivery>();

    public DbSet<Note> Notes => Set<Note>();

    public DbSet<Membership> Memberships => Set<Membership>();

    public DbSet<Settings> Settings => Set<Settings>();

    /// <summary>A query for one delivery, which keeps others from changing it until the current transaction ends.</summary>
    public abstract IQueryable<Delivery> HoldDelivery(int id);

    /// <summary>Waits until no other process is preparing the database, and makes the others wait.</summary>
    public abstract Task<IAsyncDisposable> LockSchemaAsync();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.UseJobOutbox();
        modelBuilder.Entity<Delivery>(delivery =>
        {
            delivery.ComplexProperty(d => d.Address);
            delivery.HasIndex(d => new { d.FirmId, d.DriverId });
            delivery.HasIndex(d => d.TrackingCode).IsUnique();
        });
        modelBuilder.Entity<Parcel>().ToView(nameof(Deliveries)).HasKey(parcel => parcel.TrackingCode);
        modelBuilder.Entity<Membership>().HasIndex(membership => new { membership.User, membership.Profile }).IsUnique();
        modelBuilder.Entity<Membership>().HasOne<Settings>().WithOne().HasForeignKey<Settings>(settings => settings.MemberId);
    }
}

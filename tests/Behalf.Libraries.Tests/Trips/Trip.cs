namespace Behalf.Libraries.Tests.Trips;

public sealed class Trip
{
    public int Id { get; set; }

    public int DriverId { get; set; }

    public string Note { get; set; } = "";

    public bool IsOver { get; set; }

    public bool IsArchived { get; set; }

    public double? Cost { get; set; }

    public int Toll { get; set; }
}

public sealed class TripPolicy : Policy<Member, Trip>
{
    public const string Over = "The trip is over.";

    public TripPolicy()
    {
        Allow(Access.All, (me, trip) => !me.IsDriver || trip.DriverId == me.Id);
        Deny(Access.Update, (me, trip) => trip.IsOver).Because(Over);
        Field(trip => trip.Cost).ReadableIf((me, trip) => !me.IsDriver);
        Field(trip => trip.Toll).ReadableIf((me, trip) => !me.IsDriver);
    }
}

public sealed class TripDb(DbContextOptions<TripDb> options) : DbContext(options)
{
    public DbSet<Trip> Trips => Set<Trip>();

    /// <summary>Writes without loading, so that a hidden trip is refused by the save.</summary>
    public async Task<int> WriteNoteAsync(int id)
    {
        Attach(new Trip { Id = id }).Entity.Note = "late";
        return await SaveChangesAsync();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder) =>
        modelBuilder.Entity<Trip>().HasQueryFilter(trip => !trip.IsArchived);
}

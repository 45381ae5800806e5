namespace Dispatch;

public static class Seed
{
    public const int FirstFreeId = 101;

    private const int North = 1;
    private const int South = 2;
    private const int NorthDriver = 2;

    private static readonly string[] Streets = ["Station Road", "Church Lane", "Market Place", "Bridge Street", "Orchard Close", "Foundry Way", "Abbey Walk"];
    private static readonly string[] NorthTowns = ["Harrogate", "Whitby", "Ripon", "Skipton", "Hexham"];
    private static readonly string[] SouthTowns = ["Lewes", "Hastings", "Rye", "Arundel"];

    public static async Task FillAsync(AppDb db)
    {
        if (await db.Memberships.AnyAsync())
        {
            return;
        }

        db.Memberships.AddRange(
            new() { Id = 1, User = "dispatcher-north", Profile = "north", FirmId = North, Role = Role.Dispatcher },
            new() { Id = NorthDriver, User = "driver-north", Profile = "north", FirmId = North, Role = Role.Driver },
            new() { Id = 3, User = "dispatcher-south", Profile = "south", FirmId = South, Role = Role.Dispatcher },
            new() { Id = 4, User = "owner-both", Profile = "north", FirmId = North, Role = Role.Owner },
            new() { Id = 5, User = "owner-both", Profile = "south", FirmId = South, Role = Role.Owner });
        db.Deliveries.AddRange(
            Planned(1, North, "4 Mill Lane, Leeds", 18, NorthDriver),
            Planned(2, North, "22 Quay Street, York", 24),
            Planned(3, North, "9 Castle Row, Durham", 31, NorthDriver, Status.Delivered),
            Planned(4, South, "7 Harbour Road, Dover", 27),
            Planned(5, South, "15 Pier Walk, Brighton", 21));
        db.Deliveries.AddRange(Enumerable.Range(6, 30).Select(id => Filler(id, North, NorthTowns, id % 3 == 0 ? NorthDriver : null)));
        db.Deliveries.AddRange(Enumerable.Range(36, 10).Select(id => Filler(id, South, SouthTowns, null)));
        db.Notes.Add(new() { DeliveryId = 1, Author = "dispatcher-north", Text = "Ring at the side gate. The front bell is broken." });
        await db.SaveChangesAsync();
    }

    // The arithmetic only scatters the values, so that sorting and filtering have something to show.
    private static Delivery Filler(int id, int firmId, string[] towns, int? driverId) => Planned(
        id,
        firmId,
        destination: $"{(id * 7 % 90) + 1} {Streets[id % Streets.Length]}, {towns[id % towns.Length]}",
        cost: 12 + (id * 37 % 160 / 4m),
        driverId,
        id % 4 == 0 ? Status.Delivered : Status.Open);

    private static Delivery Planned(int id, int firmId, string destination, decimal cost, int? driverId = null, Status status = Status.Open)
    {
        Address address = Planning.AddressOf(destination);
        return new()
        {
            Id = id,
            FirmId = firmId,
            DriverId = driverId,
            TrackingCode = Parcel.NewCode(),
            Destination = destination,
            Address = address,
            Route = Planning.RouteTo(address),
            Cost = cost,
            Status = status,
        };
    }
}

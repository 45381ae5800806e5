namespace Dispatch;

public static class Seed
{
    public static IReadOnlyList<string> Users { get; } = ["dispatcher-north", "driver-north", "dispatcher-south", "owner-both"];

    public static async Task RunAsync(IServiceProvider services)
    {
        using IDisposable system = Current.AsSystem("seeding the demo");
        await using AsyncServiceScope scope = services.CreateAsyncScope();
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        await db.Database.MigrateAsync();
        if (await db.Memberships.AnyAsync())
        {
            return;
        }

        db.Memberships.AddRange(
            new() { Id = 1, User = "dispatcher-north", Profile = "north", FirmId = 1, Role = Role.Dispatcher },
            new() { Id = 2, User = "driver-north", Profile = "north", FirmId = 1, Role = Role.Driver },
            new() { Id = 3, User = "dispatcher-south", Profile = "south", FirmId = 2, Role = Role.Dispatcher },
            new() { Id = 4, User = "owner-both", Profile = "north", FirmId = 1, Role = Role.Owner },
            new() { Id = 5, User = "owner-both", Profile = "south", FirmId = 2, Role = Role.Owner });
        db.Deliveries.AddRange(
            new() { Id = 1, FirmId = 1, DriverId = 2, Destination = "4 Mill Lane, Leeds", Cost = 18 },
            new() { Id = 2, FirmId = 1, Destination = "22 Quay Street, York", Cost = 24 },
            new() { Id = 3, FirmId = 1, DriverId = 2, Destination = "9 Castle Row, Durham", Cost = 31, Status = Status.Delivered },
            new() { Id = 4, FirmId = 2, Destination = "7 Harbour Road, Dover", Cost = 27 },
            new() { Id = 5, FirmId = 2, Destination = "15 Pier Walk, Brighton", Cost = 21 });
        await db.SaveChangesAsync();
    }
}

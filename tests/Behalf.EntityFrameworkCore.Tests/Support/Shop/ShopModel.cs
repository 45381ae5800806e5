namespace Behalf.Tests;

public sealed record Member(ActorKey Key, int Id, int FirmId, bool IsBoss) : IActor
{
    public static readonly Member A = new(new("clerk-a"), 1, 1, false);
    public static readonly Member BossOfA = new(new("boss-a"), 3, 1, true);
    public static readonly Member B = new(new("clerk-b"), 2, 2, false);

    public int? TeamId { get; init; }

    public Seat[] Seats { get; init; } = [];

    public Seat? Home { get; init; }

    public string[] Paths { get; init; } = [];

    public Permit[] Grants { get; init; } = [];
}

public sealed record Permit(int? RowId = null, string? Code = null, int Limit = 0);

public sealed record Seat(int TeamId, bool Leads);

public interface IFirmOwned
{
    int FirmId { get; }
}

public enum Stage
{
    Open,
    Closed,
}

public sealed record Place(string City);

public class Order : IFirmOwned
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public int OwnerId { get; set; }

    public int CreatedById { get; set; }

    public string Title { get; set; } = "";

    public int Price { get; set; }

    public bool Archived { get; set; }

    public Stage Stage { get; set; }

    public Place Address { get; set; } = new("");

    public int? CountryId { get; set; }

    public List<Line> Lines { get; set; } = [];
}

public sealed class SecretOrder : Order;

public sealed class Line : IFirmOwned
{
    public Guid Id { get; set; }

    public int FirmId { get; set; }

    public int Quantity { get; set; }

    public int Discount { get; set; }

    public int OrderId { get; set; }

    public Order Order { get; set; } = null!;
}

public sealed class Remark
{
    public int Id { get; set; }

    public string Text { get; set; } = "";

    public int Views { get; set; }

    public int EditedById { get; set; }

    public DateTimeOffset EditedAt { get; set; }

    public int OrderId { get; set; }

    public Order Order { get; set; } = null!;
}

public sealed class Board
{
    public int Id { get; set; }

    public int OwnerId { get; set; }

    public string Name { get; set; } = "";

    public List<Label> Labels { get; set; } = [];
}

public sealed class Label
{
    public int Id { get; set; }

    public bool IsPublic { get; set; }

    public List<Board> Boards { get; set; } = [];
}

public sealed class Country
{
    public int Id { get; set; }

    public List<Order> Orders { get; set; } = [];
}

public sealed class ShopDb(DbContextOptions<ShopDb> options) : DbContext(options)
{
    public DbSet<Order> Orders => Set<Order>();

    public DbSet<Line> Lines => Set<Line>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Order>().HasQueryFilter(order => !order.Archived).ComplexProperty(order => order.Address);
        modelBuilder.Entity<Order>().Property(order => order.Stage).HasConversion<string>();
        modelBuilder.Entity<SecretOrder>();
        modelBuilder.Entity<Board>();
        modelBuilder.Entity<Country>();
        modelBuilder.Entity<Remark>();
    }
}

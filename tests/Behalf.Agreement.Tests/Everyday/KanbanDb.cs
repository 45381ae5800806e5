namespace Behalf.Agreement.Tests.Everyday;

public sealed record Colleague(ActorKey Key, int Id, int FirmId, decimal Limit, DateTime OpenFrom, int[] Boards) : IActor
{
    public static readonly DateTime Monday = new(2026, 3, 2, 0, 0, 0, DateTimeKind.Utc);

    public static Colleague WithId(int id) => new(new($"colleague-{id}"), id, FirmId: 1, Limit: 100m, Monday, [1, 2]);
}

public sealed class Board
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public int? OwnerId { get; set; }

    public string Title { get; set; } = "";

    public bool Closed { get; set; }

    public int? UpdatedBy { get; set; }

    public Cover? Cover { get; set; }

    public List<Seat> Seats { get; } = [];

    public List<Card> Cards { get; } = [];
}

public sealed class Cover
{
    public string? Caption { get; set; }

    public int Width { get; set; }
}

public sealed class Seat
{
    public int Id { get; set; }

    public int BoardId { get; set; }

    public Board? Board { get; set; }

    public int UserId { get; set; }

    public bool IsAdmin { get; set; }
}

public sealed class Card
{
    public int Id { get; set; }

    public int BoardId { get; set; }

    public Board? Board { get; set; }

    public string Text { get; set; } = "";

    public string? Secret { get; set; }

    public decimal Cost { get; set; }

    public DateTime? Due { get; set; }

    public int? CreatedBy { get; set; }

    public DateTime? UpdatedAt { get; set; }
}

public class KanbanDb(DbContextOptions options) : DbContext(options)
{
    public DbSet<Board> Boards => Set<Board>();

    public DbSet<Seat> Seats => Set<Seat>();

    public DbSet<Card> Cards => Set<Card>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Board>().OwnsOne(board => board.Cover);
        modelBuilder.Entity<Card>().Property(card => card.Cost).HasPrecision(10, 2);
    }
}

namespace Behalf.Benchmarks;

public sealed record Colleague(ActorKey Key, int Id, int FirmId, decimal Limit, DateTime OpenFrom) : IActor
{
    /// <summary>
    /// Has a seat at boards 1 to 5, and is in the firm of the first hundred notes, expenses and shifts.
    /// </summary>
    public static readonly Colleague Editor = Of(1, firm: 1);

    /// <summary>Has a seat at boards 6 to 10, which no work changes.</summary>
    public static readonly Colleague Reader = Of(2, firm: 1);

    public static readonly Colleague Stranger = Of(-1, firm: -1);

    private static Colleague Of(int id, int firm) =>
        new(new($"colleague-{id}"), id, firm, 500m, new(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc));
}

/// <summary>A row with a key, and a text to edit.</summary>
public interface IWritten
{
    int Id { get; }

    string Text { get; set; }
}

public sealed class Note : IWritten
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public string Text { get; set; } = "";

    public List<Remark> Remarks { get; } = [];
}

public sealed class Remark
{
    public int Id { get; set; }

    public int NoteId { get; set; }

    public Note? Note { get; set; }

    public string Text { get; set; } = "";
}

public sealed class Expense : IWritten
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    [Precision(12, 2)]
    public decimal Amount { get; set; }

    public string Text { get; set; } = "";
}

public sealed class Shift : IWritten
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public DateTime StartsAt { get; set; }

    public string Text { get; set; } = "";
}

public sealed class Board : IWritten
{
    public int Id { get; set; }

    public string Text { get; set; } = "";

    public Cover Cover { get; set; } = new();

    public List<Seat> Seats { get; } = [];

    public List<Card> Cards { get; } = [];
}

[Owned]
public sealed class Cover
{
    public string Caption { get; set; } = "";
}

public sealed class Seat
{
    public int Id { get; set; }

    public int BoardId { get; set; }

    public Board? Board { get; set; }

    public int UserId { get; set; }
}

public sealed class Card : IWritten
{
    public int Id { get; set; }

    public int BoardId { get; set; }

    public Board? Board { get; set; }

    public string Text { get; set; } = "";
}

public sealed class OfficeDb(DbContextOptions<OfficeDb> options) : DbContext(options)
{
    public DbSet<Note> Notes => Set<Note>();

    public DbSet<Expense> Expenses => Set<Expense>();

    public DbSet<Shift> Shifts => Set<Shift>();

    public DbSet<Board> Boards => Set<Board>();

    public DbSet<Card> Cards => Set<Card>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Seat>().HasIndex(seat => new { seat.UserId, seat.BoardId }).IsUnique();
        modelBuilder.Entity<Audit>().HasIndex(audit => new { audit.RowType, audit.RowKey, audit.Id });
        modelBuilder.Entity<Audit>().HasIndex(audit => new { audit.ActorUser, audit.Id });
    }
}

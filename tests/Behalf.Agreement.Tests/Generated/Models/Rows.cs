namespace Behalf.Agreement.Tests.Generated;

public enum Stage
{
    Draft,
    Review,
    Live,
}

public readonly record struct Code(int Value);

/// <summary>The columns of every type, so that any test can be put to any row, however far away.</summary>
public abstract class Row
{
    /// <summary>The number that the test knows the row by, whether or not it is the key.</summary>
    public int Id { get; set; }

    public int? OwnerId { get; set; }

    public int? Rank { get; set; }

    public int Size { get; set; }

    public bool? Flag { get; set; }

    public string? Title { get; set; }

    public Stage Stage { get; set; }

    public decimal Price { get; set; }

    /// <summary>A counter that no rule reads, so that a bulk update may set it.</summary>
    public int? Hits { get; set; }

    public int? CreatedBy { get; set; }

    public int? UpdatedBy { get; set; }

    public DateTime? UpdatedAt { get; set; }

    // A model maps only those of the rest that its keys need. Its other foreign keys are shadow properties.
    public int Serial { get; set; }

    public int Part { get; set; }

    public Guid Uuid { get; set; }

    public string? Slug { get; set; }

    public Code Code { get; set; }

    public DateTime At { get; set; }

    public byte[]? Hash { get; set; }

    public int? ParentId { get; set; }

    public int? ParentSerial { get; set; }

    public Guid? ParentUuid { get; set; }
}

public sealed class Org : Row
{
    public List<Project> Projects { get; } = [];
}

public sealed class Project : Row
{
    public Org? Org { get; set; }

    public List<Doc> Docs { get; } = [];
}

public class Doc : Row
{
    public Project? Project { get; set; }

    public Review? Review { get; set; }

    public List<Note> Notes { get; } = [];

    public Address? Address { get; set; }

    public List<Line> Lines { get; set; } = [];
}

public sealed class SecretDoc : Doc
{
    public int? Level { get; set; }
}

public sealed class Review : Row
{
    public Doc? Doc { get; set; }
}

public sealed class Note : Row
{
    public Doc? Doc { get; set; }
}

public sealed class Address
{
    public string? City { get; set; }

    public int Zone { get; set; }
}

public sealed class Line
{
    public int No { get; set; }

    public int Amount { get; set; }
}

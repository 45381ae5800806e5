namespace Behalf;

/// <summary>Which history entries to find. An entry must meet every condition that is set.</summary>
public sealed record HistoryFilter
{
    /// <summary>One row, or a stub with its key. The entries of its parts count as its own.</summary>
    public object? Row { get; init; }

    /// <summary>The type, as <see cref="HistoryEntry.RowType"/> names it.</summary>
    public string? RowType { get; init; }

    /// <summary>Who made the change. A key with no profile, no tenant or no impersonator matches them all.</summary>
    public ActorKey? Actor { get; init; }

    /// <summary>One access, or several joined with <c>|</c>.</summary>
    public Access? Access { get; init; }

    /// <summary>
    /// A field that changed, or a member that holds one. A field that the reader may not see matches nothing.
    /// </summary>
    public string? Field { get; init; }

    /// <summary>The earliest time.</summary>
    public DateTimeOffset? From { get; init; }

    /// <summary>The time that every entry must be earlier than.</summary>
    public DateTimeOffset? Until { get; init; }
}

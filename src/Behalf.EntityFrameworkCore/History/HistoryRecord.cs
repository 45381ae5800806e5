namespace Behalf;

/// <summary>A row of the history table. Its columns are a stored format.</summary>
internal sealed class HistoryRecord
{
    public const int CurrentVersion = 1;

    public long Id { get; set; }

    public int Version { get; set; }

    public DateTime At { get; set; }

    public required string RowType { get; set; }

    public required string RowKey { get; set; }

    public required string Access { get; set; }

    public string? ActorUser { get; set; }

    public string? ActorProfile { get; set; }

    public string? ActorTenant { get; set; }

    public string? SystemReason { get; set; }

    public required string Trail { get; set; }

    public string? TraceId { get; set; }

    public required string Changes { get; set; }

    /// <summary>For a deletion, the values that decided who could read the row, so that they can still decide who reads its history.</summary>
    public string? Remains { get; set; }
}

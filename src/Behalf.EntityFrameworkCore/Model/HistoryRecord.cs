namespace Behalf;

/// <summary>A row of the history table. Its columns are a stored format.</summary>
/// <remarks>
/// It is open and virtual because an app that uses proxies must be able to derive from every entity type.
/// </remarks>
internal class HistoryRecord
{
    public virtual long Id { get; set; }

    public virtual int Version { get; set; }

    public virtual DateTime At { get; set; }

    public virtual required string RowType { get; set; }

    public virtual required string RowKey { get; set; }

    public virtual required string Access { get; set; }

    public virtual string? ActorUser { get; set; }

    public virtual string? ActorProfile { get; set; }

    public virtual string? ActorTenant { get; set; }

    public virtual string? SystemReason { get; set; }

    public virtual required string Trail { get; set; }

    public virtual string? TraceId { get; set; }

    public virtual required string Changes { get; set; }

    /// <summary>
    /// For a deletion, the values that decided who could read the row, so that they can still decide who reads its
    /// history.
    /// </summary>
    public virtual string? Remains { get; set; }
}

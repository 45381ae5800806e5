using System.Text.Json;
using Behalf.EntityFrameworkCore.History;

namespace Behalf;

/// <summary>One change to one row.</summary>
public sealed class HistoryEntry
{
    internal HistoryEntry(HistoryRecord record, IEnumerable<FieldChange> changes)
    {
        Id = record.Id;
        At = TimeOf(record);
        Access = Access.Named(record.Access);
        (Trail, string? impersonator, Origin) = StoredTrail.Of(record);
        Actor = record.ActorUser is null
            ? null
            : new(record.ActorUser, record.ActorProfile, record.ActorTenant) { Impersonator = impersonator };
        (RowType, SystemReason, TraceId) = (record.RowType, record.SystemReason, record.TraceId);
        RowKey = JsonSerializer.Deserialize<string[]>(record.RowKey)!;
        Changes = [.. changes];
    }

    /// <summary>Rises with each entry. Pass it as <c>before</c> to get the next page.</summary>
    public long Id { get; }

    /// <summary>When the change was saved.</summary>
    public DateTimeOffset At { get; }

    /// <summary>The name of the row's class, or of the root of its hierarchy.</summary>
    public string RowType { get; }

    /// <summary>The values of the row's primary key, as text.</summary>
    public IReadOnlyList<string> RowKey { get; }

    /// <summary>
    /// Create, update, delete, or the named access <c>erase</c>. A soft delete is a delete, whose changes are those of
    /// its update.
    /// </summary>
    public Access Access { get; }

    /// <summary>Who made the change, or <see langword="null"/> for system and anonymous visitors.</summary>
    public ActorKey? Actor { get; }

    /// <summary>For a change made as system, the actor in whose work that was, if any.</summary>
    public ActorKey? Origin { get; }

    /// <summary>The reason, if the change was made as system.</summary>
    public string? SystemReason { get; }

    /// <summary>The units of work that led to the change, oldest first.</summary>
    public IReadOnlyList<string> Trail { get; }

    /// <summary>The trace that was current, if any.</summary>
    public string? TraceId { get; }

    /// <summary>The fields that changed and that the reader may see.</summary>
    public IReadOnlyList<FieldChange> Changes { get; }

    internal static DateTimeOffset TimeOf(HistoryRecord record) =>
        new(record.At.Kind == DateTimeKind.Local ? record.At.ToUniversalTime() : record.At, TimeSpan.Zero);
}

/// <summary>One field's values, as culture-invariant text.</summary>
/// <param name="Field">The field's path, such as <c>Address.City</c>.</param>
/// <param name="Before">The stored value before the change.</param>
/// <param name="After">The stored value after the change.</param>
public sealed record FieldChange(string Field, string? Before, string? After);

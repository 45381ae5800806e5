using System.Text.Json;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// A row of the history table that says, under a parent's key, that a part has left that parent or moved to it. It lets
/// an index find the parts that the parent no longer has. It is no entry, and is a stored format.
/// </summary>
internal sealed record PartMark(RowName Part, bool Joins)
{
    /// <summary>What such a row has in the place of an access.</summary>
    public const string Kind = "parts";

    /// <summary>What such a row has after the name of the parent's type.</summary>
    public const string TypeSuffix = $"/{Kind}";

    public static PartMark Read(string changes)
    {
        FieldChange change = JsonSerializer.Deserialize<FieldChange[]>(changes)!.Single();
        return new(new(change.Field, change.After ?? change.Before!), Joins: change.After is not null);
    }

    public Dictionary<string, object?> ValuesUnder(RowName parent, DateTimeOffset now)
    {
        FieldChange change = Joins ? new(Part.Type, Before: null, Part.Key) : new(Part.Type, Part.Key, After: null);
        return new()
        {
            [nameof(HistoryRecord.Version)] = 2,
            [nameof(HistoryRecord.At)] = now.UtcDateTime,
            [nameof(HistoryRecord.RowType)] = parent.Type + TypeSuffix,
            [nameof(HistoryRecord.RowKey)] = parent.Key,
            [nameof(HistoryRecord.Access)] = Kind,
            [nameof(HistoryRecord.Trail)] = "[]",
            [nameof(HistoryRecord.Changes)] = JsonSerializer.Serialize<FieldChange[]>([change]),
        };
    }
}

using System.Text.Json;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>What differs between two states of a row, as history records it.</summary>
internal static class FieldDifferences
{
    /// <summary>What stands for a value that was masked or erased.</summary>
    public const string Mask = "***";

    /// <summary>An entry's changes, under the names that its fields have now.</summary>
    public static IEnumerable<FieldChange> In(HistoryRecord record, FormerNames names) =>
        JsonSerializer.Deserialize<FieldChange[]>(record.Changes)!
            .Select(change => change with { Field = names.CurrentField(record.RowType, change.Field) });

    public static FieldChange Masked(string field) => new(field, Mask, Mask);

    /// <param name="before">The row as it was, or null for a new one.</param>
    /// <param name="after">The row as it is, or null for a deleted one.</param>
    /// <param name="leftOut">Columns that would only repeat the entry's actor and time.</param>
    public static List<FieldChange> Between(StoredRow? before, StoredRow? after, ColumnSet? leftOut)
    {
        if (before is not null && after is not null && before.Type != after.Type)
        {
            return AcrossTypes(before, after, leftOut);
        }

        ProtectedType type = (after ?? before)!.Type;
        List<FieldChange> fields = [];
        foreach (Column column in type.Columns)
        {
            object? was = before?[column];
            object? now = after?[column];
            if (column.Recording != Recording.Omitted && leftOut?.Contains(column) != true && !column.Same(was, now))
            {
                fields.Add(column.Recording == Recording.Shown
                    ? new(column.Path, column.Text(was), column.Text(now))
                    : Masked(column.Path));
            }
        }

        if (type.Embedded.Length > 0)
        {
            fields.AddRange(OfEmbedded(type, before, after));
        }

        return fields;
    }

    /// <summary>One field's change, or null if there is none to record.</summary>
    public static FieldChange? Of(string field, string? before, string? after, Recording recording)
    {
        if (before == after || recording == Recording.Omitted)
        {
            return null;
        }

        return recording == Recording.Shown ? new(field, before, after) : Masked(field);
    }

    private static IEnumerable<FieldChange> OfEmbedded(ProtectedType type, StoredRow? before, StoredRow? after) =>
        type.Embedded
            .Where(field => before?.TextOf(field) != after?.TextOf(field))
            .WithoutImplied()
            .Select(field =>
                Of(field.Path, before?.TextOf(field), after?.TextOf(field), type.History.RecordingOf(field.Path)))
            .OfType<FieldChange>();

    /// <summary>
    /// Where a row changes its type, each field is recorded as the more reserved of the two policies says.
    /// </summary>
    private static List<FieldChange> AcrossTypes(StoredRow before, StoredRow after, ColumnSet? leftOut)
    {
        Dictionary<string, string?> was = TextsOf(before);
        Dictionary<string, string?> now = TextsOf(after);
        IEnumerable<string> stamps =
            before.Type.Columns.Where(column => leftOut?.Contains(column) == true).Select(column => column.Path);
        List<FieldChange> fields = [];
        foreach (string path in was.Keys.Union(now.Keys).Except(stamps))
        {
            Recording recording = new[] { before.Type, after.Type }
                .Max(type => type.FindColumn(path)?.Recording ?? type.History.RecordingOf(path));
            if (Of(path, was.GetValueOrDefault(path), now.GetValueOrDefault(path), recording) is { } field)
            {
                fields.Add(field);
            }
        }

        return fields;
    }

    private static Dictionary<string, string?> TextsOf(StoredRow row) => row.Type.Columns
        .Select(column => (column.Path, column.Text(row[column])))
        .Concat(row.Type.Embedded.Where(field => !field.IsPresence).Select(field => (field.Path, row.TextOf(field))))
        .ToDictionary();
}

using System.Text.Json;

namespace Behalf;

/// <summary>What a deletion keeps of its row, so that the read rules can still be judged: its type and its plain columns. It is a stored format.</summary>
internal sealed record Remains(string Type, Dictionary<string, string?> Values)
{
    public static string Write(ProtectedType type, StoredRow row) => JsonSerializer.Serialize(new Remains(
        type.Entity.ShortName(),
        type.Columns.Index()
            .Where(column => type.History.Shows(column.Index)
                && (column.Item.IsDiscrete || column.Item.Property.IsForeignKey() || type.OnValues.ColumnsReadBy.Any(read => read.Contains(column.Index))))
            .ToDictionary(column => column.Item.Path, column => HistoryText.Stored(column.Item.Property, row.Values[column.Index]))));

    public static Remains Read(string text) => JsonSerializer.Deserialize<Remains>(text)!;
}

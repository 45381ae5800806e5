using System.Text.Json;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>What a deletion keeps of its row, so that the read rules can still be judged: its type and its plain columns. It is a stored format.</summary>
internal sealed record Remains(string Type, Dictionary<string, string?> Values)
{
    public static string Write(RowChange deletion) => JsonSerializer.Serialize(new Remains(
        deletion.Type.Entity.ShortName(),
        deletion.Type.Columns.Index()
            .Where(column => deletion.Type.History.Shows(column.Index)
                && (column.Item.IsDiscrete || deletion.Type.OnValues.ColumnsReadBy.Any(read => read.Contains(column.Index))))
            .ToDictionary(column => column.Item.Path, column => HistoryText.Stored(column.Item.Property, deletion.Before!.Values[column.Index]))));

    /// <summary>The row's type, and each rule's outcome on it. A rule that reads anything else has none.</summary>
    public static (ProtectedType Type, Func<int, bool?> Holds)? Judge(string text, IEntityType root, ModelRules rules, IActor? actor)
    {
        Remains remains = JsonSerializer.Deserialize<Remains>(text)!;
        if (rules.Below(root).FirstOrDefault(type => type.Entity.ShortName() == remains.Type) is not { } type)
        {
            return null;
        }

        object?[] values = new object?[type.Columns.Length];
        bool[] known = [.. type.Columns.Select((column, i) => remains.Values.TryGetValue(column.Path, out string? value) && HistoryText.TryParse(column.Property, value, out values[i]))];
        return (type, rule => type.Rules.HoldsOnAnyRow(rule, actor) ?? (type.OnValues.ColumnsReadBy[rule].All(column => known[column]) ? type.OnValues.Holds(rule, actor, values) : null));
    }
}

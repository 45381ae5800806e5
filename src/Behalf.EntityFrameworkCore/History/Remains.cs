using System.Text.Json;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// What a deletion keeps of its row, so that the read rules can still be judged. It is a stored format.
/// </summary>
/// <param name="Type">The row's exact type.</param>
/// <param name="Values">Its plain columns, by path.</param>
internal sealed record Remains(string Type, Dictionary<string, string?> Values)
{
    public static string Write(StoredRow row)
    {
        Dictionary<string, string?> values = row.Type.Columns
            .Where(column => IsKept(row.Type, column))
            .ToDictionary(column => column.Path, column => ValueText.Stored(column.Property, row[column]));
        return new Remains(HistoryNames.OfExactType(row.Type.Entity), values).ToText();
    }

    public static Remains Read(string text) => JsonSerializer.Deserialize<Remains>(text)!;

    public string ToText() => JsonSerializer.Serialize(this);

    /// <summary>The type that the row had, under its present name, or null if the model no longer has it.</summary>
    public ProtectedType? TypeBelow(IEntityType root, ModelRules rules) =>
        rules.Below(root).Where(type => rules.FormerNames.IsNameOf(type.Entity, Type)).ToArray() is [var only]
            ? only
            : null;

    /// <summary>The row as far as it was kept, and which of its columns those are.</summary>
    public (RowValues Values, ColumnSet Kept) As(ProtectedType type, ModelRules rules)
    {
        string root = rules.HistoryNameOf[type.Entity.GetRootType()];
        var values = RowValues.Empty(type);
        var kept = new ColumnSet(type);
        foreach ((string path, string? text) in Values)
        {
            if (type.FindColumn(rules.FormerNames.CurrentField(root, path)) is { } column
                && ValueText.TryParse(column.Property, text, rules.Dialect, out object? value))
            {
                values[column] = value;
                kept.Add(column);
            }
        }

        return (values, kept);
    }

    private static bool IsKept(ProtectedType type, Column column) => column.Recording == Recording.Shown
        && (column.Type.IsDiscrete
            || column.Property.IsForeignKey()
            || type.Rules.Any(rule => rule.Columns.Contains(column)));
}

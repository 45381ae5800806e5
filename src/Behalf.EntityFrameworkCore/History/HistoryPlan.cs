using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Which of a type's fields history records, and how.</summary>
internal sealed class HistoryPlan
{
    private const string Mask = "***";

    private readonly ProtectedType _type;
    private readonly Treatment[] _columns;

    public HistoryPlan(ProtectedType type)
    {
        _type = type;
        TypeName = HistoryText.TypeName(type.Entity);

        // A row version that the database keeps says only that something changed.
        _columns = [.. type.Columns.Select(column =>
            column.Property.IsConcurrencyToken && column.Property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate)
                ? Treatment.Omitted
                : TreatmentOf(column.Path))];
    }

    private enum Treatment
    {
        Shown,
        Masked,
        Omitted,
    }

    public string TypeName { get; }

    public bool Records(int column) => _columns[column] != Treatment.Omitted;

    public bool Shows(int column) => _columns[column] == Treatment.Shown;

    public List<FieldChange> Differences(StoredRow? old, StoredRow? now, RowChange? update)
    {
        List<FieldChange> fields = [];
        for (int i = 0; i < _columns.Length; i++)
        {
            Column column = _type.Columns[i];
            (object? before, object? after) = (old?.Values[i], now?.Values[i]);

            // An update's own stamps would only repeat the entry's actor and time.
            if (Records(i) && update?.IsStamped(i) != true && !column.Same(before, after))
            {
                fields.Add(Shows(i)
                    ? new(column.Path, HistoryText.Of(column.Property, before), HistoryText.Of(column.Property, after))
                    : new(column.Path, Mask, Mask));
            }
        }

        for (int i = 0; i < _type.Embedded.Length; i++)
        {
            if (Difference(_type.Embedded[i].Path, old?.Embedded[i], now?.Embedded[i]) is { } field)
            {
                fields.Add(field);
            }
        }

        return fields;
    }

    public FieldChange? Difference(string field, string? before, string? after) => before == after ? null : TreatmentOf(field) switch
    {
        Treatment.Shown => new(field, before, after),
        Treatment.Masked => new(field, Mask, Mask),
        _ => null,
    };

    private Treatment TreatmentOf(string path) =>
        _type.Rules.Policies.SelectMany(policy => policy.Unrecorded).Any(field => FieldPath.Overlap(field, path)) ? Treatment.Omitted
        : _type.Rules.Policies.SelectMany(policy => policy.Masked).Any(field => FieldPath.Overlap(field, path)) ? Treatment.Masked
        : Treatment.Shown;
}

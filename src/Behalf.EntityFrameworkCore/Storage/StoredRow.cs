using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// A row as the database holds it: each column, the text of each embedded field, and each rule's outcome for the actor.
/// </summary>
/// <remarks>One that was not read from the database has only its columns.</remarks>
internal sealed class StoredRow(
    ProtectedType type, RowValues values, string?[]? texts = null, RuleOutcomes? outcomes = null) : IRowState
{
    public ProtectedType Type => type;

    public RowValues Values => values;

    public RuleOutcomes Outcomes => outcomes ?? RuleOutcomes.From(type, _ => null);

    public RowKey Key => RowKey.Of(type.Entity.FindPrimaryKey()!, ValueOf);

    public object? this[Column column] => values[column];

    public object? ValueOf(IProperty property) => values[type.ColumnOf(property)];

    public string? TextOf(EmbeddedField field) => texts?[field.Ordinal];

    public bool? OutcomeOf(MappedRule rule) => outcomes?.Of(rule);

    /// <summary>The DeletedWhen rules that do not hold on this row, and do on what it becomes.</summary>
    public MappedRule[] SoftDeletesAmong(ProtectedType next, Func<MappedRule, bool?> onNewRow) =>
        next.Rules.SoftDeletes.Length == 0
            ? []
            : [.. next.Rules.SoftDeletes.Where(rule => OutcomeOf(rule) != true && onNewRow(rule) == true)];
}

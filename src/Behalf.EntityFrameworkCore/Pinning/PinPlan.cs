using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>What a pinned save needs to know of a type.</summary>
internal sealed class PinPlan
{
    public PinPlan(ProtectedType type)
    {
        IEntityType entity = type.Entity;
        bool isOneStatement = entity.GetTableMappings().ToArray() is
            [{ Table.IsShared: false, InsertStoredProcedureMapping: null, UpdateStoredProcedureMapping: null, DeleteStoredProcedureMapping: null }];
        IColumn?[] columns = isOneStatement ? [.. type.Columns.Select(column => entity.GetTableMappings().Single().Table.FindColumn(column.Property))] : [];
        IsPossible = isOneStatement && !columns.Contains(null) && columns.Distinct().Count() == columns.Length && type.Embedded.Length == 0
            && entity.GetChangeTrackingStrategy() != ChangeTrackingStrategy.ChangingAndChangedNotifications
            && !(type.KeepsHistory
                && type.Columns.Where((column, i) => type.History.Records(i) && column.Property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate)).Any());
        TableColumns = columns!;
        Discriminator = entity.FindDiscriminatorProperty() is { } discriminator ? type.IndexOf(discriminator) : null;
        WriteRules = [.. type.Columns.Select(column => type.Rules.OnField(RuleKind.WritableIf, column.Path).ToArray())];
        IsKey = [.. type.Columns.Select(column => column.Property.IsPrimaryKey())];
        IsFreelyWritten = [.. type.Columns.Select((column, i) =>
            !type.IsStamped(i) && i != Discriminator && column.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Save)];
        IsInCompositeForeignKey = [.. type.Columns.Select(column => column.Property.GetContainingForeignKeys().Any(key => key.Properties.Count > 1))];
        ReadByRules = [.. type.OnValues.ColumnsReadBy.SelectMany(read => read).Distinct()];
        IsConsulted = [.. type.Columns.Select((_, i) => IsInCompositeForeignKey[i] || ReadByRules.Contains(i))];
    }

    /// <summary>Whether one statement writes the whole row, and the tracker knows each of its old and new values.</summary>
    public bool IsPossible { get; }

    public IColumn[] TableColumns { get; }

    public int? Discriminator { get; }

    /// <summary>For each column, the WritableIf rules on it.</summary>
    public int[][] WriteRules { get; }

    public bool[] IsKey { get; }

    /// <summary>For each column, whether an update simply stores what the caller gave it.</summary>
    public bool[] IsFreelyWritten { get; }

    public bool[] IsInCompositeForeignKey { get; }

    public int[] ReadByRules { get; }

    /// <summary>For each column, whether a check may read it.</summary>
    public bool[] IsConsulted { get; }
}

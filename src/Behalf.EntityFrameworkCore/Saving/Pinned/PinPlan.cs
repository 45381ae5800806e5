using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>What the short route needs to know of one column.</summary>
internal sealed class PinColumn
{
    public required Column Column { get; init; }

    public required IColumn InTable { get; init; }

    /// <summary>The WritableIf rules on it.</summary>
    public required MappedRule[] WriteRules { get; init; }

    public required bool IsKey { get; init; }

    /// <summary>Whether history records its old and new values, or is kept under it as a key.</summary>
    public required bool IsRecorded { get; init; }

    /// <summary>Whether an update simply stores what the caller gave it.</summary>
    public required bool IsFreelyWritten { get; init; }

    public required bool IsInCompositeForeignKey { get; init; }

    public required bool IsReadByRules { get; init; }
}

/// <summary>Whether a type may take the short route at all, and what that route needs to know of it.</summary>
internal sealed class PinPlan
{
    private static readonly ConditionalWeakTable<ProtectedType, PinPlan?> Plans = [];

    private PinPlan(ProtectedType type)
    {
        IProperty? discriminator = type.Entity.FindDiscriminatorProperty();
        Discriminator = discriminator is null ? null : type.ColumnOf(discriminator);
        StampsEverySave = Array.Exists(type.Stamps, stamp => stamp.Stamp.OnEverySave);
        Columns = [.. type.Columns.Select(column => new PinColumn
        {
            Column = column,
            InTable = type.Layout.Tables[0].FindColumn(column.Property)!,
            WriteRules = [.. type.Rules.OnField(RuleKind.WritableIf, column.Path)],
            IsKey = column.Property.IsPrimaryKey(),
            IsRecorded = type.KeepsHistory && (column.Recording != Recording.Omitted || column.Property.IsPrimaryKey()),
            IsFreelyWritten = !type.IsStamped(column) && column != Discriminator
                && column.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Save,
            IsInCompositeForeignKey = column.Property.GetContainingForeignKeys().Any(key => key.Properties.Count > 1),
            IsReadByRules = type.Rules.Any(rule => rule.Columns.Contains(column))
                || type.ChangeRules.Any(rule => rule.Columns.Contains(column)),
        })];
    }

    public PinColumn[] Columns { get; }

    public Column? Discriminator { get; }

    public bool StampsEverySave { get; }

    /// <summary>Null for a type that must take the locked route.</summary>
    public static PinPlan? For(ProtectedType type) =>
        Plans.GetOrAdd(type, static key => IsPlain(key) ? new(key) : null);

    /// <summary>
    /// The one kind of mapping in which a single statement is known to write just what the tracker holds.
    /// </summary>
    private static bool IsPlain(ProtectedType type)
    {
        TableLayout layout = type.Layout;
        if (!layout.IsInOneTableWithItsType
            || layout.HasWriteLogic
            || layout.Tables[0].IsShared
            || type.Embedded.Length > 0)
        {
            return false;
        }

        bool keepsOriginalValues = type.Entity.GetChangeTrackingStrategy() is ChangeTrackingStrategy.Snapshot
            or ChangeTrackingStrategy.ChangedNotifications
            or ChangeTrackingStrategy.ChangingAndChangedNotificationsWithOriginalValues;
        return keepsOriginalValues
            && !type.Entity.IsQueriedElsewhere()
            && Array.TrueForAll(type.Columns, column => IsPlain(type, column));
    }

    private static bool IsPlain(ProtectedType type, Column column)
    {
        // The tracker's old value of a column that the database changes could be stale, and no pin would show it.
        bool needsTrueOldValue =
            type.KeepsHistory && column.Recording != Recording.Omitted && column.IsSetByDatabaseOnUpdate;
        return type.Layout.Tables[0].FindColumn(column.Property) is not null
            && !type.Layout.IsAliased(column)
            && !needsTrueOldValue;
    }
}

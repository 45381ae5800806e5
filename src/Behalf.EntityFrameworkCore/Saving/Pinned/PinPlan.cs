using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>What the short route needs to know of one column.</summary>
internal sealed class PinColumn
{
    public required Column Column { get; init; }

    public required IColumn InTable { get; init; }

    /// <summary>The WritableIf rules on it.</summary>
    public required MappedRule[] WriteRules { get; init; }

    /// <summary>The ReadableIf rules on it.</summary>
    public required MappedRule[] ReadRules { get; init; }

    public required bool IsKey { get; init; }

    /// <summary>Whether history records its old and new values, or is kept under it as a key.</summary>
    public required bool IsRecorded { get; init; }

    /// <summary>Whether an update simply stores what the caller gave it.</summary>
    public required bool IsFreelyWritten { get; init; }

    public required bool IsInCompositeForeignKey { get; init; }

    public required bool IsReadByRules { get; init; }

    /// <summary>Whether any check depends on its being changed or not.</summary>
    public bool IsWatched =>
        IsReadByRules || !IsFreelyWritten || WriteRules.Length + ReadRules.Length > 0 || Column.Property.IsForeignKey();
}

/// <summary>Whether a type may take the short route at all, and what that route needs to know of it.</summary>
internal sealed class PinPlan
{
    private static readonly ConditionalWeakTable<ProtectedType, PinPlan?> Plans = [];

    private readonly ConcurrentDictionary<Access, Clause[]> _clauses = new();

    private PinPlan(ProtectedType type)
    {
        Type = type;
        Members = type.Embedded.Length > 0 ? new(type) : null;
        IProperty? discriminator = type.Entity.FindDiscriminatorProperty();
        Discriminator = discriminator is null ? null : type.ColumnOf(discriminator);
        StampsEverySave = Array.Exists(type.Stamps, stamp => stamp.Stamp.OnEverySave);
        Columns = [.. type.Columns.Select(column => new PinColumn
        {
            Column = column,
            InTable = Table.FindColumn(column.Property)!,
            WriteRules = [.. type.Rules.OnField(RuleKind.WritableIf, column.Path)],
            ReadRules = [.. type.Rules.OnField(RuleKind.ReadableIf, column.Path)],
            IsKey = column.Property.IsPrimaryKey(),
            IsRecorded = type.KeepsHistory && (column.Recording != Recording.Omitted || column.Property.IsPrimaryKey()),
            IsFreelyWritten = !type.IsStamped(column) && column != Discriminator
                && column.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Save,
            IsInCompositeForeignKey = column.Property.GetContainingForeignKeys().Any(key => key.Properties.Count > 1),
            IsReadByRules = type.Rules.Any(rule => rule.Inputs.Contains(column))
                || type.ChangeRules.Any(rule => rule.Columns.Contains(column)),
        })];
    }

    public ProtectedType Type { get; }

    public ITable Table => Type.Layout.Tables[0];

    public PinColumn[] Columns { get; }

    /// <summary>Null for a type without embedded fields.</summary>
    public MemberPlan? Members { get; }

    public bool PinsTextAsBytes => Type.Database.Dialect.Values.ComparesTextAsBytes;

    public Column? Discriminator { get; }

    public bool StampsEverySave { get; }

    /// <summary>Null for a type that must take the locked route.</summary>
    public static PinPlan? For(ProtectedType type) =>
        Plans.GetOrAdd(type, static key => IsPlain(key) ? new(key) : null);

    public Clause[] ClausesOf(Access access) => _clauses.GetOrAdd(
        access, static (asked, type) => [.. Clause.Fewest(Clause.Of(type, asked.WithRead))], Type);

    /// <summary>Whether the short route knows all that this change writes.</summary>
    public bool Covers(RowChange change) => change.Access == Access.Update
        || (Members is not { HasOthers: true } && (change.Access == Access.Delete || IsOfItsOwnType(change)));

    /// <summary>
    /// Whether a row will be stored as the type that it is judged as. A mapped discriminator can be given any value.
    /// </summary>
    public bool IsOfItsOwnType(RowChange change) =>
        Discriminator is null
        || Discriminator.Same(change.NewValue(Discriminator), Type.Entity.GetDiscriminatorValue());

    /// <summary>
    /// The one kind of mapping in which a single statement is known to write just what the tracker holds.
    /// </summary>
    private static bool IsPlain(ProtectedType type)
    {
        bool IsOwn(ITableMapping mapping) => mapping.TypeBase.ContainingEntityType.Family() == type.Entity.Family();

        return type.Layout is { IsInOneTableWithItsType: true, HasWriteLogic: false }
            && type.Layout.Tables[0].EntityTypeMappings.All(IsOwn)
            && type.Entity.KeepsOriginalValues()
            && !type.Entity.IsQueriedElsewhere()
            && !Array.Exists(type.Embedded, field => field.IsSetByDatabaseOnUpdate)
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

using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>What a save must check for entries of one entity type.</summary>
internal sealed class SaveDuties
{
    public SaveDuties(IEntityType entity, ModelRules rules)
    {
        GuardedKeys =
        [
            .. entity.GetForeignKeys().Where(key => NamesAnotherRow(key) && rules.Guards(key.PrincipalEntityType)),
        ];
        Sides = [.. entity.GetForeignKeys().Where(IsSide)];
        IsLink = Sides.Intersect(GuardedKeys).Any();
        HasGuardedOwner = entity.IsOwned() && rules.Guards(entity.Family());
        MayNeedHistory = rules.KeepsHistoryBelow(entity.GetRootType());
        RecordedCascades = [.. KeysThatReferTo(entity).Where(key => LeadsToHistory(key, rules, []))];
        ColumnSharers = [.. SharersOfColumns(entity).Where(rules.Guards)];
        UpdatesEveryColumn = entity.UpdatesEveryColumn();
        HasWriteLogic = entity.HasWriteLogic();
        IsQueriedPastItsTable = entity.GetConcreteDerivedTypesInclusive()
            .Any(type => type.IsQueriedElsewhere() && type.GetTableMappings().Any());

        // An unprotected row must still be read where its stub could name a protected relative's row, or a link between
        // other rows.
        bool hasKeyOfItsOwn = !Sides.All(side => side.Properties.All(part => part.IsPrimaryKey()));
        bool hasOtherParents = entity.GetForeignKeys().Except(Sides).Any();
        bool needsReading = rules.Guards(entity.GetRootType()) || (IsLink && (hasKeyOfItsOwn || hasOtherParents));
        Type = needsReading ? rules.ForReading(entity) : null;
    }

    /// <summary>The rules by which the row itself is judged, if it is.</summary>
    public ProtectedType? Type { get; }

    /// <summary>The foreign keys that can name a protected row.</summary>
    public IForeignKey[] GuardedKeys { get; }

    /// <summary>For the join type of a many-to-many relation, the keys to its ends.</summary>
    public IForeignKey[] Sides { get; }

    /// <summary>Whether this is a join type with a protected end.</summary>
    public bool IsLink { get; }

    public bool HasGuardedOwner { get; }

    /// <summary>Whether a type of its hierarchy keeps history. The stored row may be of any of them.</summary>
    public bool MayNeedHistory { get; }

    public bool UpdatesEveryColumn { get; }

    public bool HasWriteLogic { get; }

    /// <summary>Whether it, or a type below it, is written to a table and queried from something else.</summary>
    public bool IsQueriedPastItsTable { get; }

    /// <summary>
    /// The foreign keys along which the database carries a deletion, at once or further on, to rows that keep history.
    /// </summary>
    public IForeignKey[] RecordedCascades { get; }

    /// <summary>
    /// The other protected hierarchies that share a row and a column with this type, so that its writes change them.
    /// </summary>
    public IEntityType[] ColumnSharers { get; }

    /// <summary>Whether the database deletes the rows that hold this key with the row that they name.</summary>
    public static bool DeletesDependents(IForeignKey key) =>
        key.DeleteBehavior == DeleteBehavior.Cascade || key.DeclaringEntityType.RowSharingKeys().Contains(key);

    /// <summary>Whether this key can take a recorded link from between two rows that both stay.</summary>
    public static bool DeletesRecordedLinks(IForeignKey key, ModelRules rules) =>
        DeletesDependents(key)
        && !IsSide(key)
        && key.DeclaringEntityType
            .GetForeignKeys()
            .Where(IsSide)
            .Any(side => rules.KeepsHistoryBelow(side.PrincipalEntityType));

    // The link between the tables of a hierarchy, or of a split entity, is a foreign key too, but it names the row
    // itself.
    public static bool NamesAnotherRow(IForeignKey key)
    {
        bool namesItself = key.PrincipalEntityType.IsAssignableFrom(key.DeclaringEntityType)
            && key.Properties.SequenceEqual(key.PrincipalKey.Properties);
        return !namesItself && !key.IsBaseLinking() && !key.IsOwnership;
    }

    private static bool IsSide(IForeignKey key) => key.GetReferencingSkipNavigations().Any();

    private static IEnumerable<IForeignKey> KeysThatReferTo(IEntityType entity) =>
        entity.GetDerivedTypesInclusive()
            .SelectMany(type => type.GetReferencingForeignKeys())
            .Distinct()
            .Where(NamesAnotherRow);

    private static bool LeadsToHistory(IForeignKey key, ModelRules rules, HashSet<IForeignKey> seen)
    {
        bool deletes = DeletesDependents(key);
        if (!(deletes || key.DeleteBehavior == DeleteBehavior.SetNull)
            || key.DeclaringEntityType.IsMappedToJson()
            || !seen.Add(key))
        {
            return false;
        }

        IEntityType changed = key.DeclaringEntityType.RootOwner();
        if (rules.KeepsHistoryBelow(changed) || DeletesRecordedLinks(key, rules))
        {
            return true;
        }

        return deletes && KeysThatReferTo(changed).Any(next => LeadsToHistory(next, rules, seen));
    }

    private static IEnumerable<IEntityType> SharersOfColumns(IEntityType entity) => entity.GetFlattenedProperties()
        .Where(property => !property.IsPrimaryKey() && !property.IsConcurrencyToken)
        .SelectMany(property => property.GetTableColumnMappings())
        .SelectMany(mapping => mapping.Column.PropertyMappings)
        .Select(mapping => mapping.Property.DeclaringType.ContainingEntityType.Family())
        .Where(family => family != entity.Family())
        .Distinct();
}

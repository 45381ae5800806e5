using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>What a save must check for entries of one entity type.</summary>
internal sealed class SaveDuties
{
    public SaveDuties(IEntityType entity, ModelRules rules)
    {
        // The link between the tables of one hierarchy is a foreign key too, but it names the row itself.
        GuardedKeys = [.. entity.GetForeignKeys().Where(key => rules.Guards(key.PrincipalEntityType) && !key.IsBaseLinking() && !key.IsOwnership)];
        Sides = [.. entity.GetForeignKeys().Where(key => key.GetReferencingSkipNavigations().Any())];
        IsLink = Sides.Intersect(GuardedKeys).Any();
        RecordedCascades = [.. entity.GetReferencingForeignKeys().Where(key => LeadsToHistory(key, rules, []))];
        HasGuardedOwner = entity.IsOwned() && rules.Guards(RootOwner(entity).GetRootType());

        // An unprotected row must still be read where its stub could name a protected relative's row, or a link between other rows.
        bool needsReading = rules.Guards(entity.GetRootType()) || (IsLink && !Sides.All(side => side.Properties.All(part => part.IsPrimaryKey())));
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

    /// <summary>The foreign keys along which the database carries this type's deletion, at once or further on, to rows that keep history.</summary>
    public IForeignKey[] RecordedCascades { get; }

    public static IEntityType RootOwner(IEntityType entity) => entity.FindOwnership() is { } ownership ? RootOwner(ownership.PrincipalEntityType) : entity;

    private static bool LeadsToHistory(IForeignKey key, ModelRules rules, HashSet<IForeignKey> seen) =>
        key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.SetNull && !key.IsBaseLinking() && !key.DeclaringEntityType.IsOwned() && seen.Add(key)
        && (rules.Below(key.DeclaringEntityType).Any(type => type.KeepsHistory) || (key.DeleteBehavior == DeleteBehavior.Cascade
            && key.DeclaringEntityType.GetDerivedTypesInclusive().SelectMany(child => child.GetReferencingForeignKeys())
                .Any(next => LeadsToHistory(next, rules, seen))));
}

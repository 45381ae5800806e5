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
        HasGuardedOwner = entity.IsOwned() && rules.Guards(RootOwner(entity).GetRootType());

        // An unprotected row must still be read where its stub could name a protected relative's row, or a link between other rows.
        bool needsReading = rules.Guards(entity.GetRootType()) || (IsLink && !Sides.All(side => side.Properties.All(part => part.IsPrimaryKey())));
        Type = rules.For(entity) ?? (needsReading ? rules.OpenToAnyone(entity) : null);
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

    public static IEntityType RootOwner(IEntityType entity) => entity.FindOwnership() is { } ownership ? RootOwner(ownership.PrincipalEntityType) : entity;
}

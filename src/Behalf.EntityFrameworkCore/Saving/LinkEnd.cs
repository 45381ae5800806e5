using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>One end of a many-to-many link, as the link was stored or as it will be.</summary>
/// <param name="Collection">The collection on this end's row.</param>
/// <param name="Row">This end's key.</param>
/// <param name="Other">The key of the row that the collection holds.</param>
/// <param name="IsNew">Whether this is the link as it will be.</param>
/// <param name="Stays">Whether the link joins the same rows before and after, and only its own columns change.</param>
internal sealed record LinkEnd(ISkipNavigation Collection, RowKey Row, RowKey Other, bool IsNew, bool Stays)
{
    /// <summary>The ends of a save's links, with the keys of now. A deleted row takes its links along, so those are left out.</summary>
    public static IEnumerable<LinkEnd> In(PendingSave save)
    {
        HashSet<RowKey> deleted = save.Links.Count == 0
            ? []
            : [.. save.KeysIn(EntityState.Deleted).Where(key => key.Key.IsPrimaryKey()).Except(save.KeysIn(EntityState.Added))];
        foreach (IUpdateEntry link in save.Links)
        {
            RowChange? change = save.ChangeOf.GetValueOrDefault(link);
            RowKey Before(IForeignKey side) => change?.Before is null ? RowKey.NamedBy(side, link.GetCurrentValue) : change.StoredTarget(side);
            RowKey After(IForeignKey side) =>
                RowKey.NamedBy(side, part => change is null ? link.GetCurrentValue(part) : change.NewValue(change.Type.IndexOf(part)));

            IForeignKey[] sides = save.Rules.DutiesOf(link.EntityType).Sides;
            bool stays = link.EntityState == EntityState.Modified && sides.All(side => Before(side) == After(side));
            foreach (ISkipNavigation collection in sides.SelectMany(side => side.GetReferencingSkipNavigations()))
            {
                (IForeignKey near, IForeignKey far) = (collection.ForeignKey, collection.Inverse.ForeignKey);
                if (link.EntityState != EntityState.Added && !stays && !deleted.Contains(Before(near)) && !deleted.Contains(Before(far)))
                {
                    yield return new(collection, Before(near), Before(far), IsNew: false, Stays: false);
                }

                if (link.EntityState != EntityState.Deleted)
                {
                    yield return new(collection, After(near), After(far), IsNew: true, stays);
                }
            }
        }
    }
}

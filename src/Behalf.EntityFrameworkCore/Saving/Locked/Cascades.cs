using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// Whoever may delete a parent may delete its children, or clear their keys to it, as the model says.
/// </summary>
internal static class Cascades
{
    /// <summary>Marks the changes that follow from a deletion.</summary>
    /// <remarks>They spread only from allowed deletions, so two refused rows cannot vouch for each other.</remarks>
    public static async Task MarkAsync(PendingSave save, HashSet<RowChange> refused)
    {
        bool IsAllowedDeletion(IUpdateEntry entry) =>
            entry.EntityState == EntityState.Deleted
            && (save.ChangeOf(entry) is not { } change || !refused.Contains(change));

        var deleted = new Queue<IUpdateEntry>(save.Entries.Where(IsAllowedDeletion));
        if (deleted.Count == 0)
        {
            return;
        }

        ILookup<RowKey, (RowChange Child, IForeignKey Key)> children = save.Changes
            .Where(change => change.Before is not null)
            .SelectMany(change => KeysToExcuse(save, change, refused), (change, key) => (Child: change, Key: key))
            .ToLookup(reference => reference.Child.StoredTarget(reference.Key));
        List<(RowChange Child, IForeignKey Key)> orphans = [];
        HashSet<RowKey> gone = [];
        while (deleted.TryDequeue(out IUpdateEntry? parent))
        {
            IEnumerable<(RowChange, IForeignKey)> dependents =
                ProvenKeys(save, parent).Where(gone.Add).SelectMany(named => children[named]);
            foreach ((RowChange child, IForeignKey key) in dependents)
            {
                if (child.Access == Access.Update)
                {
                    orphans.Add((child, key));
                }
                else if (!child.FollowsDeletion
                    && key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade)
                {
                    child.FollowsDeletion = true;
                    deleted.Enqueue(child.Entry);
                }
            }
        }

        IEnumerable<IGrouping<RowChange, IForeignKey>> byChild =
            orphans.GroupBy(orphan => orphan.Child, orphan => orphan.Key);
        foreach (IGrouping<RowChange, IForeignKey> keys in byChild)
        {
            RowChange orphan = keys.Key;
            orphan.FollowsDeletion = orphan.OnlyClears(keys.Contains) && !orphan.ChangesEmbeddedField();
            orphan.KeysToDeletedRows = [.. keys];
        }

        foreach (RowChange owner in save.Changes.Where(change => change is { Owned: not null, FollowsDeletion: false }))
        {
            owner.FollowsDeletion = await OwnedCascades.ExplainAsync(save, owner, gone).ConfigureAwait(false);
        }
    }

    /// <summary>The hierarchies in which the database may delete rows, or clear keys, for a save's deletions.</summary>
    public static HashSet<IEntityType> ReachOf(PendingSave save)
    {
        HashSet<IEntityType> reached = [];
        HashSet<IEntityType> emptied =
            [.. save.Entries.Where(IsOrReplacesDeletion).Select(entry => entry.EntityType.GetRootType())];
        var roots = new Queue<IEntityType>(emptied);
        while (roots.TryDequeue(out IEntityType? root))
        {
            foreach (IForeignKey key in root.GetDerivedTypesInclusive()
                .SelectMany(of => of.GetReferencingForeignKeys()))
            {
                bool deletes = SaveDuties.DeletesDependents(key);
                if (deletes || key.DeleteBehavior == DeleteBehavior.SetNull)
                {
                    reached.Add(key.DeclaringEntityType.Family());
                }

                if (deletes && emptied.Add(key.DeclaringEntityType.GetRootType()))
                {
                    roots.Enqueue(key.DeclaringEntityType.GetRootType());
                }
            }
        }

        return reached;

        static bool IsOrReplacesDeletion(IUpdateEntry entry) =>
            entry.EntityState == EntityState.Deleted || entry.SharedIdentityEntry is not null;
    }

    /// <summary>A DELETE proves only the primary key. A stub's alternate key could name anyone's parent.</summary>
    public static IEnumerable<RowKey> ProvenKeys(PendingSave save, IUpdateEntry parent) =>
        save.ChangeOf(parent)?.Before is { } stored
            ? parent.EntityType.GetKeys().Select(key => RowKey.Of(key, stored.ValueOf))
            : [RowKey.Of(parent, parent.EntityType.FindPrimaryKey()!)];

    /// <summary>
    /// The keys by which a change may follow a deletion. One that is allowed anyway needs no such excuse.
    /// </summary>
    private static IEnumerable<IForeignKey> KeysToExcuse(PendingSave save, RowChange change, HashSet<RowChange> refused)
    {
        IEnumerable<IForeignKey> keys = change.Type.Entity.GetForeignKeys();
        if (change.Access == Access.Update || refused.Contains(change))
        {
            return keys;
        }

        // A link answers to the rules of its ends as well.
        SaveDuties duties = save.Rules.DutiesOf(change.Type.Entity);
        return duties.IsLink ? keys.Except(duties.Sides) : [];
    }
}

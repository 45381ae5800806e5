using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Whoever may delete a parent may delete its children, or clear their keys to it, as the model says.</summary>
internal static class Cascades
{
    /// <summary>
    /// Marks the changes that follow from a deletion. They spread only from allowed deletions, so two refused rows cannot vouch for each other.
    /// </summary>
    public static void Mark(PendingSave save, HashSet<RowChange> refused)
    {
        var deleted = new Queue<IUpdateEntry>(save.Entries.Where(entry =>
            entry.EntityState == EntityState.Deleted && !(save.ChangeOf.TryGetValue(entry, out RowChange? change) && refused.Contains(change))));
        if (deleted.Count == 0)
        {
            return;
        }

        ILookup<RowKey, (RowChange Child, IForeignKey Key)> children = save.Changes
            .Where(change => change.Before is not null && (change.Access == Access.Update || refused.Contains(change)))
            .SelectMany(change => change.Type.Entity.GetForeignKeys().Select(key => (change, key)))
            .ToLookup(reference => reference.change.StoredTarget(reference.key));
        Dictionary<RowChange, List<IProperty>> orphaned = [];
        while (deleted.TryDequeue(out IUpdateEntry? parent))
        {
            foreach ((RowChange child, IForeignKey key) in parent.EntityType.GetKeys().SelectMany(key => children[StoredKey(save, parent, key)]))
            {
                if (child.Access == Access.Update)
                {
                    orphaned.TryAdd(child, []);
                    orphaned[child].AddRange(key.Properties);
                }
                else if (!child.Cascaded && key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade)
                {
                    child.Cascaded = true;
                    deleted.Enqueue(child.Entry);
                }
            }
        }

        foreach ((RowChange child, List<IProperty> keys) in orphaned)
        {
            child.Cascaded = !OwnedRows.ChangesEmbeddedField(child) && child.Owned is null && child.Supplied().Any()
                && child.Supplied().All(column => child.NewValue(column) is null && keys.Contains(child.Type.Columns[column].Property));
        }
    }

    // A DELETE proves only the primary key. A stub's alternate key could name anyone's parent.
    private static RowKey StoredKey(PendingSave save, IUpdateEntry parent, IKey key) => save.ChangeOf.GetValueOrDefault(parent) is { Before: { } stored } change
        ? new(key, [.. key.Properties.Select(part => stored.Values[change.Type.IndexOf(part)])])
        : RowKey.Of(parent, parent.EntityType.FindPrimaryKey()!);
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Finds the updates of a save that a DeletedWhen makes deletions.</summary>
internal sealed class SoftDeletions(PendingSave save, IActor? actor)
{
    /// <summary>Before the write: whether an update may turn out to be one.</summary>
    public bool MayInclude(RowChange change) =>
        change.Access == Access.Update
        && change.Before is { } stored
        && change.Type.Rules.SoftDeletes.Any(rule =>
            stored.OutcomeOf(rule) != true
            && !change.LeavesUnchanged(rule)
            && change.AsUnsaved().HoldsInMemory(rule, actor) != false);

    /// <summary>Before the write: those that may follow from a parent's.</summary>
    public HashSet<RowChange> MayBeExcused() => Cascading(MayInclude);

    /// <summary>After the write: those that do.</summary>
    public HashSet<RowChange> Excused() => Cascading(change =>
        change is { Before: { } stored, After: { } after }
        && stored.SoftDeletesAmong(after.Type, after.OutcomeOf).Length > 0);

    /// <summary>
    /// As for a real deletion, whoever may delete a parent may delete the children that the model says.
    /// </summary>
    private HashSet<RowChange> Cascading(Func<RowChange, bool> isSoftDeletion)
    {
        ILookup<bool, RowChange> byAllowed = save.Changes
            .Where(change => change.Type.Rules.SoftDeletes.Length > 0 && isSoftDeletion(change))
            .ToLookup(change => change.Before!.Outcomes.Allow(Access.Delete));
        ILookup<RowKey, RowChange> children = (
            from child in byAllowed[false]
            from key in child.Type.Entity.GetForeignKeys()
            where key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade
            select (Parent: child.StoredTarget(key), Child: child))
            .ToLookup(pair => pair.Parent, pair => pair.Child);

        HashSet<RowChange> excused = [];
        var parents = new Queue<RowChange>(byAllowed[true]);
        while (parents.TryDequeue(out RowChange? parent))
        {
            foreach (RowChange child in Cascades.ProvenKeys(save, parent.Entry).SelectMany(key => children[key]))
            {
                if (excused.Add(child))
                {
                    parents.Enqueue(child);
                }
            }
        }

        return excused;
    }
}

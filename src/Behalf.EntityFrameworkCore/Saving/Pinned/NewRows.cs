using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// How the rows that one save adds are related. A new row has no children but those that come with it.
/// </summary>
internal sealed class NewRows(PendingSave save, IActor? actor)
{
    /// <summary>The entry that the save adds, and that the written foreign key is sure to name.</summary>
    public IUpdateEntry? ParentOf(IUpdateEntry child, IForeignKey key)
    {
        if (save.Tracker.FindPrincipal(child, key) is not { EntityState: EntityState.Added } parent)
        {
            return null;
        }

        foreach ((IProperty near, IProperty far) in key.Properties.Zip(key.PrincipalKey.Properties))
        {
            bool isWritten = child.EntityState == EntityState.Added
                ? near.GetBeforeSaveBehavior() == PropertySaveBehavior.Save
                : child.IsModified(near) && near.GetAfterSaveBehavior() == PropertySaveBehavior.Save;
            bool isTemporary = parent.HasTemporaryValue(far);
            bool isAsGiven = !parent.IsStoreGenerated(far) && !child.IsStoreGenerated(near);

            // With change detection off, the tracker still finds the parent by a key that it has since lost.
            bool namesIt = far.GetKeyValueComparer().Equals(parent.GetCurrentValue(far), child.GetCurrentValue(near));
            if (!isWritten || !namesIt || isTemporary != child.HasTemporaryValue(near) || !(isTemporary || isAsGiven))
            {
                return null;
            }
        }

        return parent;
    }

    /// <summary>Whether a new row's own values and new children are sure to satisfy a rule.</summary>
    public bool Satisfy(RowChange change, MappedRule rule) =>
        rule.Routes is { Parents: [], Tables: [], ComesDownTo: [], ClimbsAgain: false }
        && IsSure(rule.OnNewRows, change);

    private bool IsSure(NewRowTest test, RowChange change) => test switch
    {
        NewRowTest.Both both => IsSure(both.Left, change) && IsSure(both.Right, change),
        NewRowTest.Either either => IsSure(either.Left, change) || IsSure(either.Right, change),
        NewRowTest.OfRow own => Passes(own.Check, change.Type, change.Entry),
        NewRowTest.OfSomeChild some => save.Tracker.GetDependents(change.Entry, some.Key).Any(child =>
            child.EntityState == EntityState.Added
            && ParentOf(child, some.Key) == change.Entry
            && save.Rules.ForReading(child.EntityType) is var type
            && Passes(some.CheckFor(type), type, child)),
        _ => false,
    };

    private bool Passes(ColumnTest check, ProtectedType type, IUpdateEntry added)
    {
        var change = new RowChange(type, added);
        return PinPlan.For(type) is { } plan
            && plan.IsOfItsOwnType(change)
            && !Array.Exists(check.Columns, change.IsPending)
            && check.Holds(actor, change.AsUnsaved().Values.InOrder) == true;
    }
}

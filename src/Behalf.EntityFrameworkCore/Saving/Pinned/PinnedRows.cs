using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Finds the old values, the stamps and the new values of the rows that a short save judges or records.
/// </summary>
internal sealed class PinnedRows(PendingSave save, ActorSnapshot actor, Stamper stamper)
{
    public List<PinnedRow> All { get; } = new(save.Changes.Count);

    /// <summary>
    /// Whether every row could have its old values read from the database. Those of a snapshot would often miss.
    /// </summary>
    public bool CanFetch =>
        All.TrueForAll(row => row.Plan.Members is not { HasOthers: true }) && !save.Rows.Source.MayReadStaleRows;

    /// <summary>False if the save holds anything that the short route does not write.</summary>
    public bool TryCollect()
    {
        if (!save.Rules.Dialect.SupportsPins
            || save.Links.Count > 0
            || save.ReusesKeys
            || save.HasSideEffects
            || !PinnedMembers.TryIncludeOwners(save))
        {
            return false;
        }

        if (actor.IsSystem)
        {
            save.MarkClearedKeys();
        }

        PinPlan? plan = null;
        foreach (RowChange change in save.Changes)
        {
            if (actor.IsSystem && !save.Rules.DutiesOf(change.Type.Entity).MayNeedHistory)
            {
                if (!TryStampUnwatched(change))
                {
                    return false;
                }

                continue;
            }

            plan = plan?.Type == change.Type ? plan : PinPlan.For(change.Type);
            if (plan is null || MayFollowDeletion(change) || !plan.Covers(change))
            {
                return false;
            }

            All.Add(new(change, plan));
        }

        return true;
    }

    public Standing TakeFromTracker()
    {
        foreach (PinnedRow row in All)
        {
            Standing standing = row.Change.Access == Access.Create ? TakeAsNew(row) : TrackedValues.Take(row);
            if (standing != Standing.Allowed)
            {
                return standing;
            }

            stamper.StampChanged(row.Change);
        }

        return Finish();
    }

    public async Task<Standing> TakeFromDatabaseAsync()
    {
        foreach (PinnedRow row in All.Where(row => row.Change.Access == Access.Create))
        {
            if (TakeAsNew(row) != Standing.Allowed)
            {
                return Standing.NeedsLocks;
            }

            stamper.StampChanged(row.Change);
        }

        List<PinnedRow> stored = All.FindAll(row => row.Change.Access != Access.Create);
        return await new FetchedValues(save, actor, stamper).TryTakeAsync(stored).ConfigureAwait(false)
            ? Finish()
            : Standing.NeedsLocks;
    }

    private static Standing TakeAsNew(PinnedRow row) => row.Members?.Read(stored: null) ?? Standing.Allowed;

    private static bool ClearsForeignKey(RowChange change) => Array.Exists(
        change.Type.Columns,
        column => column.Property.IsForeignKey() && change.Updates(column) && change.NewValue(column) is null);

    private static bool MayBeSoftDelete(PinnedRow row)
    {
        foreach (MappedRule rule in row.Change.Access == Access.Update ? row.Change.Type.Rules.SoftDeletes : [])
        {
            if (!row.Leaves(rule))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// An update that no rule can notice, and that keeps no history, is judged once, on its old values.
    /// </summary>
    private static bool NeedsNewValues(PinnedRow row)
    {
        if (row.Change.Access != Access.Update)
        {
            return row.Change.Access == Access.Create;
        }

        foreach (PinColumn column in row.Plan.Columns)
        {
            if (column.IsReadByRules && row.Changes(column.Column))
            {
                return true;
            }
        }

        return row.Change.Type.KeepsHistory || row.Members is { Changed.Count: > 0 };
    }

    /// <summary>
    /// A key that is cleared because its parent goes is not stamped, and only the locked route can tell that it is.
    /// </summary>
    private bool MayFollowDeletion(RowChange change) =>
        save.Deletes && change.Access == Access.Update && change.Type.Stamps.Length > 0 && ClearsForeignKey(change);

    /// <summary>System is not judged, so a row without history needs only its stamps.</summary>
    private bool TryStampUnwatched(RowChange change)
    {
        stamper.StampChanged(change);

        // A stamp on an owner could make EF Core write its other members too.
        return change.Owned is null || PinPlan.For(change.Type)!.Members is { HasOthers: false };
    }

    private Standing Finish()
    {
        foreach (PinnedRow row in All)
        {
            if (MayBeSoftDelete(row) || (NeedsNewValues(row) && !row.TryReadNew()))
            {
                return Standing.NeedsLocks;
            }
        }

        return Standing.Allowed;
    }
}

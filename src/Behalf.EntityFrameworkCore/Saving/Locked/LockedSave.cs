using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// The locked route, which takes nothing on trust. It reads each row before and after the write, and can undo the
/// write.
/// </summary>
internal sealed class LockedSave(PendingSave save, ActorSnapshot actor, Stamper stamper)
{
    public Task<int> RunAsync() => Atomic.RunAsync(save.Call, "behalf_save", RunStepsAsync);

    private async Task<int> RunStepsAsync()
    {
        var owned = new OwnedRows(save);
        var sideEffects = new SideEffects(save);
        var rows = new SavedRows(save, actor);
        SaveJudge? judge = actor.IsSystem ? null : new(save, actor.Actor, owned, sideEffects);

        owned.IncludeOwners();
        ChangedKeys.Refuse(save.Entries.Concat(owned.OnTheWay).Concat(save.Changes.Select(change => change.Entry)));
        await rows.LockAndReadAsync().ConfigureAwait(false);
        await new OwnedShadows(save, owned).FindChangesAsync().ConfigureAwait(false);
        if (judge is not null)
        {
            await judge.JudgeStoredRowsAsync().ConfigureAwait(false);
        }
        else
        {
            save.MarkClearedKeys();
        }

        Stamp();
        if (judge is not null)
        {
            await judge.JudgeAheadAsync().ConfigureAwait(false);
        }

        await sideEffects.LockAndReadAsync().ConfigureAwait(false);
        HashSet<RowChange> unnoticed = judge is null ? [] : UnnoticedUpdates.In(save);
        int written = await WriteAsync().ConfigureAwait(false);
        await rows.ReadAgainAsync(unnoticed).ConfigureAwait(false);
        await sideEffects.ReadAgainAsync().ConfigureAwait(false);
        if (judge is not null)
        {
            await judge.JudgeNewRowsAsync().ConfigureAwait(false);
        }

        await new SaveHistory(save, actor, stamper.Now).WriteAsync(sideEffects).ConfigureAwait(false);
        return written;
    }

    private void Stamp()
    {
        foreach (RowChange change in save.Changes)
        {
            bool wasUnchanged = change.Entry.EntityState == EntityState.Unchanged;
            if (change.Before is { } stored)
            {
                stamper.KeepHiddenFields(change, stored.Outcomes);
            }

            stamper.StampAgainstStored(change);
            if (wasUnchanged && change.Entry.EntityState == EntityState.Modified)
            {
                RefuseLossOfJson(change);
                save.AlsoWrite(change.Entry);
            }

            if (change.IsReplaced && !actor.IsSystem)
            {
                TakeStoredValuesAsOriginal(change);
            }
        }
    }

    private static void RefuseLossOfJson(RowChange stamped)
    {
        if (stamped.JsonCollectionNotLoaded() is { } field)
        {
            string type = stamped.Type.Entity.ShortName();
            throw new InvalidOperationException(
                $"Stamping this {type} would empty {field.Path}, which the attached object lacks, "
                + $"so nothing was saved. Load the {type} first.");
        }
    }

    /// <summary>
    /// EF Core replaces a row by writing the columns in which the two objects differ. From a stub, the new row would
    /// inherit the rest of the old one's values, past its field rules and stamps.
    /// </summary>
    private static void TakeStoredValuesAsOriginal(RowChange replaced)
    {
        if (replaced is not { Before: { } stored, Entry: { EntityState: EntityState.Deleted } entry })
        {
            return;
        }

        IEnumerable<Column> columns = replaced.Type.Columns.Where(column =>
            !column.Property.IsPrimaryKey() && !column.Property.IsConcurrencyToken);
        foreach (Column column in columns)
        {
            if (entry.CanHaveOriginalValue(column.Property))
            {
                entry.SetOriginalValue(column.Property, stored[column]);
            }
            else if (!column.Same(stored[column], entry.GetCurrentValue(column.Property)))
            {
                throw new DbUpdateConcurrencyException(
                    $"The {replaced.Type.Entity.ShortName()} that is being replaced is not as it is stored. "
                    + "Load it, and try again.");
            }
        }
    }

    private async Task<int> WriteAsync()
    {
        save.Services.Conflicts.Clear();
        int written = await save.WriteAsync().ConfigureAwait(false);
        save.Rows.Source.HasWritten = true;
        new MissedDeletions(save).RefuseIfPartlyDone();
        return written;
    }
}

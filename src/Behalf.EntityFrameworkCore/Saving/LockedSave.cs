using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>The save that takes nothing on trust: lock and judge the stored rows, stamp, write, judge the new rows, record history.</summary>
internal sealed class LockedSave(PendingSave save, ActorSnapshot actor, Stamper stamper)
{
    public async Task<int> RunAsync()
    {
        var owned = new OwnedRows(save);
        RowChange[] watched = [.. save.Changes.Where(change => !actor.IsSystem || change.Type.KeepsHistory || save.Rules.DutiesOf(change.Type.Entity).IsLink)];
        await ReadAsync(watched.Where(change => change.Access != Access.Create), before: true).ConfigureAwait(false);
        SaveJudge? judge = actor.IsSystem ? null : new SaveJudge(save, actor.Actor);
        judge?.JudgeStoredRows();
        foreach (RowChange change in save.Changes)
        {
            bool wasUnchanged = change.Entry.EntityState == EntityState.Unchanged;
            stamper.KeepHiddenFields(change);
            stamper.Apply(change);
            if (wasUnchanged && change.Entry.EntityState == EntityState.Modified)
            {
                save.AlsoWrite(change.Entry);
            }
        }

        var links = new LinkCheck(save);
        if (judge is not null)
        {
            await judge.JudgeAheadAsync().ConfigureAwait(false);
            await owned.CheckAsync().ConfigureAwait(false);
            await links.CheckStoredEndsAsync().ConfigureAwait(false);
            await ForeignKeyCheck.RunAsync(save).ConfigureAwait(false);
        }

        CascadedRow[] cascaded = save.CascadesToHistory ? [.. await new CascadedRows(save).ReadAsync().ConfigureAwait(false)] : [];
        int written = await save.WriteAsync().ConfigureAwait(false);
        await ReadAsync(watched.Where(change => change.Access != Access.Delete || MaySurvive(change)), before: false).ConfigureAwait(false);
        if (cascaded.Length > 0 && watched.Any(change => change.Access == Access.Delete && change.After is not null))
        {
            throw new DbUpdateConcurrencyException(
                "A row was not deleted, because its concurrency token has changed. The history of its children depends on that, so the conflict cannot be ignored.");
        }

        if (judge is not null)
        {
            judge.JudgeNewRows();
            await links.CheckNewEndsAsync().ConfigureAwait(false);
        }

        if (new HistoryWriter(save, actor, stamper.Now).Entries(cascaded) is { Count: > 0 } history)
        {
            await save.WriteAsync(history).ConfigureAwait(false);
        }

        return written;
    }

    // An interceptor can make EF Core pass over a concurrency conflict, and report a deletion that did not happen.
    private static bool MaySurvive(RowChange deletion) =>
        deletion.Entry.SharedIdentityEntry is null && Array.Exists(deletion.Type.Columns, column => column.Property.IsConcurrencyToken);

    private async Task ReadAsync(IEnumerable<RowChange> changes, bool before)
    {
        // Every save locks its types in the same order, so that two saves do not wait for each other.
        foreach (IGrouping<ProtectedType, RowChange> group in changes.GroupBy(change => change.Type)
            .OrderBy(group => group.Key.Entity.Name, StringComparer.Ordinal))
        {
            RowKey[] keys = [.. group.Select(change => change.Key)];
            if (before)
            {
                await RowLocks.TakeAsync(save.DbCall, group.Key.Entity, keys).ConfigureAwait(false);
            }

            Dictionary<RowKey, StoredRow> rows = await StoredRows.ReadAsync(save.DbCall, group.Key, keys).ConfigureAwait(false);
            foreach ((RowChange change, RowKey key) in group.Zip(keys))
            {
                StoredRow? row = rows.GetValueOrDefault(key);
                (change.Before, change.After) = before ? (row, null) : (change.Before, row);
            }
        }
    }
}

using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>The save with no round trip of its own. It judges what the tracker holds, and adds the columns that the verdict and
/// history rest on to each statement's WHERE, as concurrency tokens are. A row that is not as claimed is then not written.</summary>
internal sealed class PinnedSave(PendingSave save, ActorSnapshot actor, Stamper stamper)
{
    private readonly Dictionary<IUpdateEntry, (RowChange Change, bool[] Pinned)> _pins = new(save.Changes.Count);
    private bool _historyWaitsForKeys;
    private bool _keepsHistory;

    /// <summary>The number of rows written, or null if nothing was written and the database must judge.</summary>
    public async Task<int?> TryAsync()
    {
        if (save.Services.Batches is not { } batches || save.Links.Count > 0 || save.Owned.Count > 0 || save.ReusesKeys || save.CascadesToHistory || !Judge())
        {
            return null;
        }

        try
        {
            if (!actor.IsSystem && save.References.Count > 0)
            {
                await ForeignKeyCheck.RunAsync(save).ConfigureAwait(false);
            }

            batches.Pin(_pins);
            bool needsOwnTransaction = _historyWaitsForKeys
                || (_pins.Count > 0 && (_keepsHistory || save.Entries.Count > 1) && !Atomic.IsDoneByEfCore(save.DbCall.Db));
            return await (needsOwnTransaction ? Atomic.RunAsync(save.DbCall, WriteAsync) : WriteAsync()).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is AccessDeniedException || (_pins.Count > 0 && MayComeFromAMismatch(failure)))
        {
            TrackerGuard.DiscardGeneratedValues(save.Entries);
            return null;
        }
        finally
        {
            batches.Pin(null);
        }
    }

    // PostgreSQL runs a whole batch before it reports row counts, so a statement after the one that missed may break a constraint first.
    private bool MayComeFromAMismatch(Exception failure) => failure is DbUpdateConcurrencyException
        || (failure is DbUpdateException { InnerException: DbException { SqlState: ['2', '3', ..] } } && save.Entries.Count > 1);

    private bool Judge()
    {
        PinJudge? judge = null;
        foreach (RowChange change in save.Changes)
        {
            if (actor.IsSystem && !change.Type.KeepsHistory)
            {
                stamper.Apply(change);
                continue;
            }

            judge = judge?.Type == change.Type ? judge : new(change.Type, actor, stamper);
            if (judge.Allow(change) is not { } pinned)
            {
                return false;
            }

            if (change.Access != Access.Create)
            {
                _pins.Add(change.Entry, (change, pinned));
            }

            _keepsHistory |= change.Type.KeepsHistory;
            _historyWaitsForKeys = _historyWaitsForKeys || (change.Type.KeepsHistory && HasPendingValue(change));
        }

        return true;
    }

    private static bool HasPendingValue(RowChange change)
    {
        for (int i = 0; change.Access != Access.Delete && i < change.Type.Columns.Length; i++)
        {
            if ((change.Access == Access.Create || change.Entry.IsModified(change.Type.Columns[i].Property)) && change.IsPending(i))
            {
                return true;
            }
        }

        return false;
    }

    private Task<int> WriteAsync() => _historyWaitsForKeys ? WriteThenRecordAsync()
        : _keepsHistory ? save.WriteWithAsync(new HistoryWriter(save, actor, stamper.Now).Entries([]))
        : save.WriteAsync();

    private async Task<int> WriteThenRecordAsync()
    {
        int written = await save.WriteAsync().ConfigureAwait(false);
        foreach (RowChange change in save.Changes.Where(change => change.Type.KeepsHistory && change.Access != Access.Delete))
        {
            TrackedValues.ReadNew(change);
        }

        await save.WriteAsync(new HistoryWriter(save, actor, stamper.Now).Entries([])).ConfigureAwait(false);
        return written;
    }
}

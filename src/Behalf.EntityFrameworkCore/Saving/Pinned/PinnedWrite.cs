using System.Data.Common;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.History;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Writes the rows that the short route has allowed, with their pins and their history, all or nothing.
/// </summary>
internal sealed class PinnedWrite(PendingSave save, ActorSnapshot actor, Stamper stamper, List<PinnedRow> rows)
{
    private readonly Dictionary<IUpdateEntry, PinnedRow> _pinned = new(rows.Count);
    private readonly List<PinnedRow> _recorded = [];
    private bool _hasChecks;
    private bool _readsRelatedRows;

    /// <summary>The number of rows written, or null if a row was not as claimed and nothing was written.</summary>
    public async Task<int?> TryAsync(PinningBatchFactory batches, EarlyAnswers answers)
    {
        SortRows();
        try
        {
            batches.Pin(_pinned);
            save.Services.Conflicts.StopsAtMiss = _pinned.Count > 0;
            Task<int> write = NeedsOwnTransaction()
                ? Atomic.RunAsync(save.Call, "behalf_save", WriteAsync)
                : WriteAsync();
            return await write.ConfigureAwait(false);
        }
        catch (DbUpdateException failure)
        {
            if (MayComeFromAMissedPin(failure)
                || (_readsRelatedRows && failure.InnerException is DbException cause && answers.Checks.Explain(cause)))
            {
                return null;
            }

            throw;
        }
        finally
        {
            batches.Pin(null);
            save.Services.Conflicts.StopsAtMiss = false;
        }
    }

    private void SortRows()
    {
        foreach (PinnedRow row in rows)
        {
            _hasChecks |= row.Check is not null;
            _readsRelatedRows |= row.Check is { ReadsRelatedRows: true };
            if (row.Change.Access != Access.Create)
            {
                _pinned.Add(row.Change.Entry, row);
            }

            if (row.Change.Type.KeepsHistory)
            {
                _recorded.Add(row);
            }
        }

        foreach (RowChange owner in save.Changes)
        {
            if (owner is { IsOnlyOwner: true, Entry.EntityState: EntityState.Modified })
            {
                save.AlsoWrite(owner.Entry);
            }
        }
    }

    /// <summary>
    /// History must fail with its change, a missed pin must undo the statements before it, and a failed check must
    /// leave the caller's transaction usable.
    /// </summary>
    private bool NeedsOwnTransaction()
    {
        if (_recorded.Exists(row => row.HistoryWaitsForWrite))
        {
            return true;
        }

        bool mayNeedUndoing = _recorded.Count > 0 || _hasChecks || (rows.Count > 0 && save.Entries.Count > 1);
        return mayNeedUndoing
            && (!CallersTransaction.EfCoreUndoesFailures(save.Call.Db)
                || (_pinned.Count > 0 && MayBeInEndedTransaction()));
    }

    /// <summary>
    /// After a deadlock, EF Core's savepoint can succeed and hold nothing. Behalf's own is tried first.
    /// </summary>
    private bool MayBeInEndedTransaction() =>
        !save.Rules.Dialect.RefusesSavepointOutsideTransaction && CallersTransaction.MayExist(save.Call.Db);

    private bool MayComeFromAMissedPin(DbUpdateException failure) => _pinned.Count > 0 && failure switch
    {
        DbUpdateConcurrencyException => true,

        { InnerException: DbException cause } => MayComeBeforeAMiss(save.Rules.Dialect.FaultOf(cause)),

        // Where a DELETE that finds no row returns no result at all, EF Core runs out of results to read.
        { InnerException: InvalidOperationException } => save.Deletes,
        _ => false,
    };

    private bool MayComeBeforeAMiss(DataFault fault) => fault switch
    {
        // A server runs a whole batch before it reports row counts, so a later statement may break a constraint first.
        DataFault.Constraint => save.Entries.Count > 1,

        // It may also reject a value before it looks for the row, and so before a check has had its say.
        DataFault.DoesNotFit => _hasChecks,
        _ => false,
    };

    private Task<int> WriteAsync()
    {
        if (_recorded.Count == 0)
        {
            return save.WriteAsync();
        }

        return _recorded.Exists(row => row.HistoryWaitsForWrite)
            ? WriteThenRecordAsync()
            : save.WriteWithAsync(History());
    }

    private async Task<int> WriteThenRecordAsync()
    {
        int written = await save.WriteAsync().ConfigureAwait(false);
        foreach (PinnedRow row in _recorded.Where(row => row.HistoryWaitsForWrite))
        {
            row.ReadGenerated();
        }

        await save.WriteAsync(History()).ConfigureAwait(false);
        return written;
    }

    /// <summary>Deletions come first, since a new row may be given a deleted one's key.</summary>
    private List<IUpdateEntry> History()
    {
        var history = new HistoryWriter(save.Services.Trackers, save.Rules, actor, stamper.Now);
        IEnumerable<PinnedRow> inOrder = save.Deletes
            ? _recorded.OrderBy(row => row.Change.Access != Access.Delete)
            : _recorded;
        foreach (PinnedRow row in inOrder)
        {
            RowChange change = row.Change;
            history.Record((change.After ?? change.Before)!.Key, change.Before, change.After, change.Stamped);
        }

        return history.Entries;
    }
}

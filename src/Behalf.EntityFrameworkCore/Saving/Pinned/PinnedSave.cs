using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// The short route, which takes no lock of its own and reads nothing back. It judges in memory, and adds to each
/// statement's WHERE all that the verdict and history rest on. A row that is not as claimed is then not written.
/// </summary>
internal sealed class PinnedSave
{
    private readonly PendingSave _save;
    private readonly ActorSnapshot _actor;
    private readonly Stamper _stamper;
    private readonly PinnedRows _rows;
    private readonly EarlyAnswers _answers;

    public PinnedSave(PendingSave save, ActorSnapshot actor, Stamper stamper)
    {
        _save = save;
        _actor = actor;
        _stamper = stamper;
        _rows = new(save, actor, stamper);
        _answers = new(save, actor.Actor, _rows.All);
    }

    /// <summary>Whether an attempt that wrote nothing may succeed with the rows' stored values.</summary>
    public bool NeedsStoredValues { get; private set; }

    /// <summary>The number of rows written, or null if nothing was.</summary>
    /// <param name="batches">Adds the pins to the statements.</param>
    /// <param name="fetches">Whether to take the old values from the database, and not from the tracker.</param>
    public async Task<int?> TryAsync(PinningBatchFactory batches, bool fetches)
    {
        if (!_rows.TryCollect())
        {
            return null;
        }

        Standing standing = await JudgeAsync(fetches).ConfigureAwait(false);
        if (standing != Standing.Allowed)
        {
            NeedsStoredValues = standing == Standing.NeedsStoredValues && !fetches && _rows.CanFetch;
            return null;
        }

        var write = new PinnedWrite(_save, _actor, _stamper, _rows.All);
        return await write.TryAsync(batches, _answers).ConfigureAwait(false);
    }

    private async ValueTask<Standing> JudgeAsync(bool fetches)
    {
        try
        {
            Standing standing =
                fetches ? await _rows.TakeFromDatabaseAsync().ConfigureAwait(false) : _rows.TakeFromTracker();
            standing = standing == Standing.Allowed ? JudgeRows() : standing;
            while (standing == Standing.Allowed && _answers.HasQuestions)
            {
                await _answers.AskAsync().ConfigureAwait(false);
                standing = JudgeRows();
            }

            if (standing != Standing.Allowed || _actor.IsSystem || _save.References.Count == 0)
            {
                return standing;
            }

            var check = new ForeignKeyCheck(_save);
            await check.CheckBeforeWriteAsync().ConfigureAwait(false);
            return check.IsUnfinished ? Standing.NeedsLocks : Standing.Allowed;
        }
        catch (Exception refusal) when (refusal is AccessDeniedException or DbUpdateException)
        {
            // The locked route may find that a foreign key or its stamp does not change, or a better reason to give.
            return Standing.NeedsLocks;
        }
    }

    private Standing JudgeRows()
    {
        PinJudge? judge = null;
        foreach (PinnedRow row in _rows.All)
        {
            RowChange change = row.Change;
            if (!_actor.IsSystem)
            {
                judge = judge?.Type == change.Type ? judge : new(change.Type, _actor.Actor, _answers);
                if (judge.Judge(row) is not Standing.Allowed and var standing)
                {
                    return standing;
                }
            }

            row.Check = row.OpenClauses is { } open ? _answers.Checks.For(change, Clause.Fewest(open)) : null;
            if ((row.OpenClauses is not null && row.Check is null)
                || (change.Access != Access.Create && !row.CanComparePins()))
            {
                return Standing.NeedsLocks;
            }
        }

        return CouldDeadlock() ? Standing.NeedsLocks : Standing.Allowed;
    }

    /// <summary>Whether a check would lock related rows in a transaction that may go on to wait for another.</summary>
    private bool CouldDeadlock()
    {
        static bool NeverWaits(PinnedRow row) => row.Check is { ReadsRelatedRows: true };

        if (!_save.Rules.Dialect.Inline.LocksRelatedRows || !_rows.All.Exists(NeverWaits))
        {
            return false;
        }

        int ofJudgedRows = _save.Owned.Count + _save.Changes.Count(change => !change.IsOnlyOwner);
        bool writesOtherRows = _save.Entries.Count > ofJudgedRows;
        return writesOtherRows || !_rows.All.TrueForAll(NeverWaits) || CallersTransaction.MayExist(_save.Call.Db);
    }
}

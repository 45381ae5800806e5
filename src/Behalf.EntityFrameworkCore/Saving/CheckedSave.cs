using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>The steps of one save: lock and judge the stored rows, stamp, write, judge the new rows, record history.</summary>
internal sealed class CheckedSave(DbContext db, IDatabase database, IList<IUpdateEntry> entries, bool async, CancellationToken cancellationToken)
{
    private readonly BehalfOptions _options = BehalfOptions.Of(db);
    private readonly ModelRules _rules = ModelRules.Of(db);

    // Deleting and adding one key reaches here as a single entry that carries the other.
    private readonly IUpdateEntry[] _entries = [.. entries.SelectMany(entry => new[] { entry.SharedIdentityEntry, entry }).OfType<IUpdateEntry>().Distinct()];

    public async Task<int> RunAsync()
    {
        if (_entries.Any(entry => entry.EntityType.ClrType == typeof(HistoryRecord)))
        {
            throw new InvalidOperationException("History is append-only, and only Behalf writes it.");
        }

        RowChange[] changes = [.. _entries.Where(entry => _rules.ForSaving(entry.EntityType) is not null).Select(entry => new RowChange(_rules.ForSaving(entry.EntityType)!, entry))];
        Type? touched = changes.FirstOrDefault()?.Type.Entity.ClrType ?? ForeignKeyCheck.FirstGuardedPrincipal(_entries, _rules);
        if (touched is null)
        {
            return await WriteAsync(entries).ConfigureAwait(false);
        }

        ActorSnapshot actor = Current.Require(touched);
        var stamper = new Stamper(actor, _options.Clock.GetUtcNow());
        try
        {
            return await Atomic.RunAsync(db, () => SaveAsync(changes, actor, stamper), async, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            stamper.Undo();
            if (failure is AccessDeniedException refusal)
            {
                _options.Telemetry.Refused(refusal);
            }

            throw;
        }
    }

    private async Task<int> SaveAsync(RowChange[] changes, ActorSnapshot actor, Stamper stamper)
    {
        RowChange[] watched = [.. changes.Where(change => !actor.IsSystem || change.Type.KeepsHistory)];
        await ReadAsync(watched.Where(change => change.Access != Access.Create), before: true).ConfigureAwait(false);
        SaveJudge? judge = actor.IsSystem ? null : new SaveJudge(changes, _entries, _rules, actor.Actor);
        judge?.JudgeStoredRows();
        Array.ForEach(changes, stamper.Apply);
        if (judge is not null)
        {
            judge.JudgeAhead();
            await LinkCheck.RunAsync(db, _rules, _entries, async, cancellationToken).ConfigureAwait(false);
            await ForeignKeyCheck.RunAsync(db, _rules, _entries, changes, async, cancellationToken).ConfigureAwait(false);
        }

        int written = await WriteAsync(entries).ConfigureAwait(false);
        await ReadAsync(watched.Where(change => change.Access != Access.Delete), before: false).ConfigureAwait(false);
        judge?.JudgeNewRows();
        if (HistoryWriter.Entries(db, changes, actor, stamper.Now) is { Count: > 0 } history)
        {
            await WriteAsync(history).ConfigureAwait(false);
        }

        return written;
    }

    private async Task ReadAsync(IEnumerable<RowChange> changes, bool before)
    {
        foreach (IGrouping<ProtectedType, RowChange> group in changes.GroupBy(change => change.Type).OrderBy(group => group.Key.Entity.Name, StringComparer.Ordinal))
        {
            RowKey[] keys = [.. group.Select(change => change.Key)];
            if (before)
            {
                await RowLocks.TakeAsync(db, group.Key.Entity, keys, async, cancellationToken).ConfigureAwait(false);
            }

            Dictionary<RowKey, StoredRow> rows = await StoredRows.ReadAsync(db, group.Key, keys, async, cancellationToken).ConfigureAwait(false);
            foreach (RowChange change in group)
            {
                StoredRow? row = rows.GetValueOrDefault(change.Key);
                (change.Before, change.After) = before ? (row, null) : (change.Before, row);
            }
        }
    }

    private async Task<int> WriteAsync(IList<IUpdateEntry> rows) =>
        async ? await database.SaveChangesAsync(rows, cancellationToken).ConfigureAwait(false) : database.SaveChanges(rows);
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.EntityFrameworkCore.Tracking;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving;

/// <summary>Stores the <see cref="TrailingRow"/>s of one save after its other entries, all or nothing.</summary>
internal sealed class TrailingRows(DbCall call, SaveServices services, IList<IUpdateEntry> entries)
{
    private readonly (IUpdateEntry Blank, RowDraft Draft)[] _rows =
        [.. entries.Where(IsTrailing).Select(blank => (blank, DraftOf(blank))).OrderBy(row => row.Item2.Order)];

    private (PendingSave Save, Stamper Stamper)? _written;

    public static bool AreAmong(IList<IUpdateEntry> entries)
    {
        for (int place = 0; place < entries.Count; place++)
        {
            if (IsTrailing(entries[place]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Notes what to take back if the rows cannot be stored although the rest was written.</summary>
    public void Follow(PendingSave save, Stamper stamper) => _written = (save, stamper);

    /// <param name="saveOthers">Checks and writes the entries, from which the trailing rows have been taken.</param>
    /// <returns>What <paramref name="saveOthers"/> does: the app's own rows are all that a save counts.</returns>
    public async Task<int> SaveAfterAsync(Func<Task<int>> saveOthers)
    {
        async Task<int> WriteAllAsync()
        {
            int others = entries.Count > 0 ? await saveOthers().ConfigureAwait(false) : 0;
            await new PendingSave(call, services, []).WriteAsync(Complete()).ConfigureAwait(false);
            return others;
        }

        TakeOut();
        int written;
        try
        {
            bool isOneWrite = entries.Count == 0 && CallersTransaction.EfCoreUndoesFailures(call.Db);
            Task<int> write = isOneWrite ? WriteAllAsync() : Atomic.RunAsync(call, "behalf_trailing", WriteAllAsync);
            written = await write.ConfigureAwait(false);
        }
        catch
        {
            _written?.Save.Undo();
            _written?.Stamper.Undo();
            throw;
        }

        // EF Core accepts the changes of what this list holds.
        Array.ForEach(_rows, row => entries.Add(row.Blank));
        call.Db.SavedChanges += ForgetAccepted;
        _rows[0].Draft.Stored(call.Db);
        return written;
    }

    private static bool IsTrailing(IUpdateEntry entry) => TrailingRow.Is(entry.EntityType);

    private static RowDraft DraftOf(IUpdateEntry blank) =>
        blank.EntityState == EntityState.Added && blank.ToEntityEntry().Entity is TrailingRow { Draft: { } draft }
            ? draft
            : throw new InvalidOperationException(
                $"Only Behalf writes the table {blank.EntityType.GetTableName()}. To add a job, call Enqueue.");

    private void TakeOut()
    {
        IUpdateEntry[] others = [.. entries.Where(entry => !IsTrailing(entry))];
        entries.Clear();
        Array.ForEach(others, entries.Add);
        Array.ForEach(_rows, row => row.Draft.Attempts++);
    }

    private List<IUpdateEntry> Complete()
    {
        using var generated = new GeneratedValues();
        generated.Show(entries);
        var rows = _rows.Select(row => (row.Blank, row.Draft, Content: row.Draft.Complete())).ToList();

        // Code that tries a failed save again often drafts its rows again too. One attempt's rows are enough.
        Dictionary<object, int> attemptToKeep = rows.GroupBy(row => row.Content.Meaning).ToDictionary(
            alike => alike.Key,
            alike => alike.CountBy(row => row.Draft.Attempts).MaxBy(attempt => attempt.Value).Key);

        // A tracker of their own keeps the values from the app.
        IUpdateAdapter tracker = services.Trackers.CreateStandalone();
        return
        [
            .. rows.Where(row => row.Draft.Attempts == attemptToKeep[row.Content.Meaning])
                .Select(row => Add(tracker, row.Blank, row.Content.Values)),
        ];
    }

    private static IUpdateEntry Add(IUpdateAdapter tracker, IUpdateEntry blank, Dictionary<string, object?> values)
    {
        // These are columns that the app adds to all its types, and fills in itself.
        foreach (IProperty property in blank.EntityType.GetProperties().Where(property => property.IsShadowProperty()))
        {
            values[property.Name] = blank.GetCurrentValue(property);
        }

        IUpdateEntry entry = tracker.CreateEntry(values, blank.EntityType);
        entry.EntityState = EntityState.Added;
        return entry;
    }

    private void ForgetAccepted(object? sender, SavedChangesEventArgs saved)
    {
        foreach ((IUpdateEntry blank, _) in _rows.Where(row => row.Blank.EntityState == EntityState.Unchanged))
        {
            blank.EntityState = EntityState.Detached;
        }

        if (Array.TrueForAll(_rows, row => row.Blank.EntityState == EntityState.Detached))
        {
            call.Db.SavedChanges -= ForgetAccepted;
        }
    }
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Takes the old values of stubs and posted copies from the database, and stamps those rows. It reads with no lock, so
/// what it finds is pinned as the tracker's values are.
/// </summary>
internal sealed class FetchedValues(PendingSave save, ActorSnapshot actor, Stamper stamper)
{
    /// <summary>False if the locked route must judge any of the rows.</summary>
    public async Task<bool> TryTakeAsync(List<PinnedRow> rows)
    {
        foreach (IGrouping<ProtectedType, PinnedRow> alike in rows.GroupBy(row => row.Change.Type))
        {
            Dictionary<RowKey, FoundRow> found = await save.Rows
                .ReadValuesAsync(alike.Key, alike.Select(row => row.Change.Key)).ConfigureAwait(false);
            foreach (PinnedRow row in alike)
            {
                if (!found.TryGetValue(row.Change.Key, out FoundRow? stored) || !TryTake(row, stored.Values))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>
    /// EF Core writes the row that was tracked, and the row that was read is the one that it names now.
    /// </summary>
    private static bool KeepsItsKey(RowChange change) =>
        change.Key == RowKey.Of(change.Key.Key, change.Entry.GetOriginalValue);

    /// <summary>Pins the columns that the update sends, wherever it matters whether they change.</summary>
    private static bool TryPinWritten(PinnedRow row)
    {
        RowChange change = row.Change;
        RowValues stored = change.Before!.Values;
        PinColumn? changed = Array.Find(
            row.Plan.Columns, column => column.IsFreelyWritten && change.IsSupplied(column.Column));
        bool changesNothing = changed is null && row.Members is not { Changed.Count: > 0 };
        bool allMatter = change.Type.Rules.FieldGrants.Length > 0 || (row.Plan.StampsEverySave && changesNothing);
        if (changed is not null && row.Plan.StampsEverySave)
        {
            row.Pins.Add(changed.Column);
        }

        bool writes = row.Members is { AnyIsWritten: true };
        foreach (PinColumn column in row.Plan.Columns)
        {
            if (!change.Updates(column.Column))
            {
                if (TrackedValues.DecidesChangedForeignKey(change, column))
                {
                    row.Pins.Add(column.Column);
                }

                continue;
            }

            writes = true;
            bool isKept = column.Column.Same(stored[column.Column], change.NewValue(column.Column));
            if (isKept)
            {
                row.Keep(column.Column);
            }

            bool needsPin = column.IsRecorded || (isKept && (allMatter || column.IsWatched));
            if (needsPin && !TrackedValues.TryPinExactly(row, column, stored))
            {
                return false;
            }
        }

        // EF Core sends no statement for a row with nothing to write, and then nothing would test the pins.
        return writes;
    }

    private bool TryTake(PinnedRow row, object?[] stored)
    {
        RowChange change = row.Change;
        int columns = change.Type.Columns.Length;
        var values = new RowValues(stored[..columns]);
        if (!KeepsItsKey(change) || row.Members?.Read(stored[columns..]) is not (null or Standing.Allowed))
        {
            return false;
        }

        bool deletes = change.Access == Access.Delete;
        foreach (PinColumn column in row.Plan.Columns)
        {
            if (column.IsRecorded && (deletes || column.IsKey) && !TrackedValues.TryPinExactly(row, column, values))
            {
                return false;
            }
        }

        change.Before = new(change.Type, values, row.Members?.OldTexts);
        if (row.Plan.Discriminator is { } discriminator)
        {
            row.Pins.Add(discriminator);
        }

        return deletes || (row.Plan.IsOfItsOwnType(change) && TryStamp(row) && TryPinWritten(row));
    }

    private bool TryStamp(PinnedRow row)
    {
        RowChange change = row.Change;
        if (!actor.IsSystem
            && (Array.Exists(change.Type.Stamps, stamp => !CanPutBack(change, stamp)) || !TryKeepHidden(row)))
        {
            return false;
        }

        stamper.StampAgainstStored(change);
        return true;
    }

    private static bool CanPutBack(RowChange change, StampedColumn stamp)
    {
        Column column = stamp.Column;
        object? given = change.Entry.GetCurrentValue(column.Property);
        if (column.Same(change.Before![column], given))
        {
            return true;
        }

        bool movesRow = !stamp.Stamp.OnEverySave && change.IsSupplied(column) && !change.IsBlank(column);
        return CanBeUndone(change, column) && !movesRow;
    }

    /// <summary>The save may yet be refused, so the object must be able to lose a stored value again.</summary>
    private static bool CanBeUndone(RowChange change, Column column) => !column.Property.IsKey()
        && !StampedForeignKeys.Orphans(column.Property, change.Entry.GetCurrentValue(column.Property));

    /// <summary>
    /// A posted copy lacks the fields that its sender could not see. False if memory cannot tell which.
    /// </summary>
    private bool TryKeepHidden(PinnedRow row)
    {
        RowChange change = row.Change;
        StoredRow stored = change.Before!;
        PinColumn[] blank = Array.FindAll(
            row.Plan.Columns,
            column => column.ReadRules.Length > 0 && change.IsSupplied(column.Column) && change.IsBlank(column.Column));
        if (blank.Length == 0)
        {
            return true;
        }

        MappedRule[] deciding = [.. blank.SelectMany(column => column.ReadRules.Concat(column.WriteRules))];
        var outcomes = RuleOutcomes.From(change.Type, rule => rule.HoldsOn(stored.Values, actor.Actor));
        if (Array.Exists(deciding, rule => outcomes.Of(rule) is null)
            || !Array.TrueForAll(blank, column => CanBeUndone(change, column.Column)))
        {
            return false;
        }

        Array.ForEach(deciding, rule => row.Pin(rule.Columns));
        stamper.KeepHiddenFields(change, outcomes);
        return true;
    }
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Takes a row's old values from the tracker, and pins those that history, stamps, keys and the row's type rest on.
/// </summary>
internal static class TrackedValues
{
    public static Standing Take(PinnedRow row)
    {
        RowChange change = row.Change;
        var values = RowValues.Empty(change.Type);
        bool deletes = change.Access == Access.Delete;
        PinColumn? changed = null;
        foreach (PinColumn column in row.Plan.Columns)
        {
            IProperty property = column.Column.Property;
            bool isModified = !deletes && change.Entry.IsModified(property);
            if (isModified || deletes || column.IsKey || column.IsReadByRules || column.IsInCompositeForeignKey)
            {
                values[column.Column] = change.Entry.GetOriginalValue(property);
            }

            if (isModified && !IsRealChange(change, column, values[column.Column]))
            {
                return Standing.NeedsStoredValues;
            }

            if (column.IsRecorded && (isModified || deletes || column.IsKey) && !TryPinExactly(row, column, values))
            {
                return Standing.NeedsLocks;
            }

            if (!deletes && !isModified && DecidesChangedForeignKey(change, column))
            {
                row.Pins.Add(column.Column);
            }

            if (isModified && (changed is null || !row.Pins.Contains(changed.Column)))
            {
                changed = column;
            }
        }

        if (row.Plan.Discriminator is { } discriminator)
        {
            values[discriminator] = change.Type.Entity.GetDiscriminatorValue();
            row.Pins.Add(discriminator);
        }

        // Stamps are due only on a real change, and one pin proves that there is one.
        if (changed is not null && row.Plan.StampsEverySave)
        {
            row.Pins.Add(changed.Column);
        }

        change.Before = new(change.Type, values, row.Members?.OldTexts);
        Standing ofMembers = row.Members?.Read(stored: null) ?? Standing.Allowed;
        bool changesNothing = !deletes && changed is null && row.Members is not { Changed.Count: > 0 };
        return ofMembers == Standing.Allowed && changesNothing ? Standing.NeedsLocks : ofMembers;
    }

    /// <summary>The other parts of a changed foreign key decide which row it names.</summary>
    public static bool DecidesChangedForeignKey(RowChange change, PinColumn column) =>
        column is { IsInCompositeForeignKey: true, IsKey: false } && IsInChangedForeignKey(change, column.Column);

    /// <summary>Pins a column so that the very value matches and no other, as history needs.</summary>
    public static bool TryPinExactly(PinnedRow row, PinColumn column, RowValues values)
    {
        ColumnType type = column.Column.Type;
        if (!type.TryPredictExactly(values[column.Column], out object? stored))
        {
            return false;
        }

        values[column.Column] = stored;
        if (!column.IsKey || (type.IsText && row.Plan.PinsTextAsBytes))
        {
            row.Pins.Add(column.Column);
        }

        return true;
    }

    /// <summary>
    /// A column that is marked but holds its old value comes from Update(posted), whose old values mean nothing.
    /// </summary>
    private static bool IsRealChange(RowChange change, PinColumn column, object? old) =>
        column.IsFreelyWritten && !column.Column.Same(old, change.Entry.GetCurrentValue(column.Column.Property));

    private static bool IsInChangedForeignKey(RowChange change, Column column) =>
        column.Property.GetContainingForeignKeys().Any(key => key.Properties.Any(change.Entry.IsModified));
}

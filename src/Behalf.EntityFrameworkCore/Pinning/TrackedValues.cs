using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Takes a row's old and new values from the tracker, where they could stand for the database's.</summary>
internal static class TrackedValues
{
    /// <summary>Fills in the old values, and marks those that history, a changed key or the row's type rests on. False if they cannot be trusted.</summary>
    public static bool ReadOld(RowChange change, bool[] pinned)
    {
        (ProtectedType type, PinPlan plan, bool deletes) = (change.Type, change.Type.Pins, change.Access == Access.Delete);
        object?[] values = new object?[pinned.Length];
        bool changes = deletes;
        for (int i = 0; i < values.Length; i++)
        {
            IProperty property = type.Columns[i].Property;
            bool modified = !deletes && change.Entry.IsModified(property);
            if (modified || deletes || plan.IsConsulted[i])
            {
                values[i] = change.Entry.GetOriginalValue(property);
            }

            // A column that is marked but holds its old value comes from Update(posted), whose old values mean nothing.
            if (modified && (!plan.IsFreelyWritten[i] || type.Columns[i].Same(values[i], change.Entry.GetCurrentValue(property))))
            {
                return false;
            }

            changes |= modified;
            pinned[i] = modified || deletes
                ? type.KeepsHistory && type.History.Records(i)
                : plan.IsInCompositeForeignKey[i] && IsPartOfChangedKey(change, property);
        }

        if (plan.Discriminator is int discriminator)
        {
            (values[discriminator], pinned[discriminator]) = (type.Entity.GetDiscriminatorValue(), true);
        }

        change.Before = new(values, [], []);
        return changes;
    }

    public static void ReadNew(RowChange change)
    {
        object?[] values = new object?[change.Type.Columns.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = change.NewValue(i);
        }

        change.After = new(values, [], []);
    }

    /// <summary>Whether a new row will be stored as the type that it is judged as. A mapped discriminator can be given any value.</summary>
    public static bool IsOfItsOwnType(RowChange change) =>
        change.Type.Pins.Discriminator is not int column || Equals(change.NewValue(column), change.Type.Entity.GetDiscriminatorValue());

    public static bool WillBeRounded(RowChange change)
    {
        for (int i = 0; change.After is { } row && i < row.Values.Length; i++)
        {
            if (row.Values[i] is decimal value && change.Type.Columns[i].Property.GetRelationalTypeMapping() is { Precision: not null } mapping
                && decimal.Round(value, Math.Clamp(mapping.Scale ?? 0, 0, 28)) != value)
            {
                return true;
            }
        }

        return false;
    }

    // The other parts of a changed foreign key decide which row it names.
    private static bool IsPartOfChangedKey(RowChange change, IProperty property) =>
        property.GetContainingForeignKeys().Any(key => key.Properties.Any(change.Entry.IsModified));
}

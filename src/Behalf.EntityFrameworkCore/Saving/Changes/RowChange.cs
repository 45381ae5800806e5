using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Changes;

/// <summary>One protected row in a save.</summary>
internal sealed class RowChange(ProtectedType type, IUpdateEntry entry)
{
    public ProtectedType Type => type;

    public IUpdateEntry Entry => entry;

    /// <summary>
    /// What happens to the row. The stored data can show that this is not what the entry's state says.
    /// </summary>
    public Access Access { get; set; } = entry.EntityState switch
    {
        EntityState.Added => Access.Create,
        EntityState.Deleted => Access.Delete,
        _ => Access.Update,
    };

    /// <summary>The key that the entry gives.</summary>
    public RowKey Key => RowKey.Of(entry, type.Entity.FindPrimaryKey()!);

    public StoredRow? Before { get; set; }

    /// <summary>The row once written. A changed discriminator makes it a row of another type.</summary>
    public StoredRow? After { get; set; }

    /// <summary>
    /// Whether the write left no row, so that <see cref="After"/> only stands for the values that it stored.
    /// </summary>
    public bool LeavesNoRow { get; set; }

    /// <summary>Whether this deletes an optional dependent that the database does not hold.</summary>
    public bool DeletesNothing { get; set; }

    /// <summary>Whether the change follows from a parent's allowed deletion.</summary>
    public bool FollowsDeletion { get; set; }

    /// <summary>The foreign keys whose stored parents the same save deletes, and may delete.</summary>
    public IForeignKey[] KeysToDeletedRows { get; set; } = [];

    /// <summary>Whether this is a deletion whose key a new row of the same save takes over.</summary>
    public bool IsReplaced =>
        Access == Access.Delete && (entry.SharedIdentityEntry is not null || entry.EntityState == EntityState.Added);

    /// <summary>Whether the save was not given the row's own entry, but only those of its members.</summary>
    public bool IsOnlyOwner { get; init; }

    /// <summary>The owned entries that are written as part of this row.</summary>
    public List<IUpdateEntry>? Owned { get; set; }

    /// <summary>The owned types in tables, in whose rows the save changes a value that no object shows.</summary>
    public List<IEntityType>? ChangedShadowsIn { get; set; }

    /// <summary>The columns that Behalf filled in, which field rules and foreign key checks leave alone.</summary>
    public ColumnSet? Stamped { get; private set; }

    public bool IsStamped(Column column) => Stamped?.Contains(column) == true;

    /// <summary>Whether the column is emptied because its parent goes, which is not the caller's change.</summary>
    public bool IsCleared(Column column)
    {
        foreach (IForeignKey key in KeysToDeletedRows)
        {
            if (key.Properties.Contains(column.Property))
            {
                return NewValue(column) is null;
            }
        }

        return false;
    }

    public void MarkStamped(Column column)
    {
        Stamped ??= new(type);
        Stamped.Value.Add(column);
    }

    /// <summary>Whether an update sends the entry's value of this column to the database.</summary>
    public bool Updates(Column column) =>
        (entry.IsModified(column.Property) || type.Layout.UpdatesEveryColumn)
        && column.Property.GetAfterSaveBehavior() == PropertySaveBehavior.Save;

    /// <summary>The value that the save gives a column, or leaves in it.</summary>
    public object? NewValue(Column column) =>
        Before is null || Updates(column) ? entry.GetCurrentValue(column.Property) : Before[column];

    public object? NewValue(IProperty property) => NewValue(type.ColumnOf(property));

    /// <summary>
    /// Whether the database will choose the column's value. It may also where only an owned member of the row changes.
    /// </summary>
    public bool IsPending(Column column) =>
        entry.IsStoreGenerated(column.Property)
        || (entry.EntityState == EntityState.Unchanged && column.IsSetByDatabaseOnUpdate)
        || entry.HasTemporaryValue(column.Property)
        || (Access == Access.Create && column.Property.GetBeforeSaveBehavior() == PropertySaveBehavior.Ignore);

    /// <summary>
    /// Before the write: whether the caller gave the column a value other than the stored one or a new object's.
    /// </summary>
    public bool IsSupplied(Column column)
    {
        if (Access == Access.Delete || IsStamped(column) || IsCleared(column))
        {
            return false;
        }

        if (entry.HasTemporaryValue(column.Property))
        {
            bool namesNewParent = column.Property.IsForeignKey();
            return namesNewParent;
        }

        if (Access == Access.Create)
        {
            return type.IsSuppliedOnCreate(column, NewValue(column));
        }

        return !IsPending(column)
            && Updates(column)
            && (Before is null || !column.Same(Before[column], NewValue(column)));
    }

    /// <summary>Whether the column gets no more than a new object has there, as in a copy that left it out.</summary>
    public bool IsBlank(Column column) =>
        NewValue(column) is var value
        && (column.Same(value, column.ValueIn(type.Blank)) || column.Same(value, column.Property.Sentinel));

    public IEnumerable<Column> Supplied() => type.Columns.Where(IsSupplied);

    /// <summary>
    /// Before the write: whether the caller changes nothing but to clear foreign keys that pass a test.
    /// </summary>
    public bool OnlyClears(Func<IForeignKey, bool> isToDeletedRow)
    {
        Column[] supplied = [.. Supplied()];
        return Owned is null && supplied.Length > 0
            && Array.TrueForAll(
                supplied,
                column => NewValue(column) is null && column.Property.GetContainingForeignKeys().Any(isToDeletedRow));
    }

    /// <summary>Before the write: the row as it will be.</summary>
    public UnsavedRow AsUnsaved()
    {
        var values = RowValues.Empty(type);
        var pending = new ColumnSet(type);
        foreach (Column column in type.Columns)
        {
            values[column] = NewValue(column);
            if (IsPending(column))
            {
                pending.Add(column);
            }
        }

        return new(type, values, pending);
    }

    /// <summary>The key that a foreign key of the stored row names.</summary>
    public RowKey StoredTarget(IForeignKey key) => RowKey.NamedBy(key, Before!.ValueOf);

    /// <summary>The key that a foreign key will name.</summary>
    public RowKey NewTarget(IForeignKey key) => RowKey.NamedBy(key, NewValue);
}

using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>One protected row in a save.</summary>
internal sealed class RowChange(ProtectedType type, IUpdateEntry entry)
{
    public ProtectedType Type => type;

    public IUpdateEntry Entry => entry;

    public Access Access { get; } = entry.EntityState switch
    {
        EntityState.Added => Access.Create,
        EntityState.Deleted => Access.Delete,
        _ => Access.Update,
    };

    public RowKey Key => KeyOf(entry, type.Entity.FindPrimaryKey()!);

    public StoredRow? Before { get; set; }

    public StoredRow? After { get; set; }

    /// <summary>The columns that Behalf filled in, which field rules and foreign key checks leave alone.</summary>
    public HashSet<IProperty> Stamped { get; } = [];

    /// <summary>Whether the change follows from a parent's allowed deletion.</summary>
    public bool Cascaded { get; set; }

    public static RowKey KeyOf(IUpdateEntry entry, IKey key) => new(key, [.. key.Properties.Select(entry.GetCurrentValue)]);

    /// <summary>The value that a column will have: an update writes only the modified ones.</summary>
    public object? NewValue(int column) => Before is null || entry.IsModified(type.Columns[column].Property)
        ? entry.GetCurrentValue(type.Columns[column].Property)
        : Before.Values[column];

    /// <summary>The columns to which the caller gave a value other than the stored one or, on create, a new object's.</summary>
    public IEnumerable<Column> Supplied() => Access == Access.Delete ? [] : type.Columns.Where((column, i) =>
        !Stamped.Contains(column.Property)
        && (Before is not null
            ? !column.Same(Before.Values[i], NewValue(i))
            : !entry.HasTemporaryValue(column.Property) && !column.Same(column.ValueIn(type.Blank.Value), NewValue(i))));

    public AccessDeniedException Refusal(Rule? rule, string? field = null) => new(type.Entity.ClrType, Access, field, rule, isHidden: false);
}

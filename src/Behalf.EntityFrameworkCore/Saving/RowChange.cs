using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>One protected row in a save.</summary>
internal sealed class RowChange(ProtectedType type, IUpdateEntry entry)
{
    private bool[]? _stamped;

    public ProtectedType Type => type;

    public IUpdateEntry Entry => entry;

    public Access Access { get; } = entry.EntityState switch
    {
        EntityState.Added => Access.Create,
        EntityState.Deleted => Access.Delete,
        _ => Access.Update,
    };

    public RowKey Key => RowKey.Of(entry, type.Entity.FindPrimaryKey()!);

    public StoredRow? Before { get; set; }

    public StoredRow? After { get; set; }

    /// <summary>Whether the change follows from a parent's allowed deletion.</summary>
    public bool Cascaded { get; set; }

    /// <summary>The owned entries that are written as part of this row.</summary>
    public List<IUpdateEntry>? Owned { get; set; }

    /// <summary>Whether Behalf filled the column in, so that field rules and foreign key checks leave it alone.</summary>
    public bool IsStamped(int column) => _stamped?[column] == true;

    public void MarkStamped(int column) => (_stamped ??= new bool[type.Columns.Length])[column] = true;

    /// <summary>The value that a column will have: an update writes only the modified ones.</summary>
    public object? NewValue(int column) => Before is null || entry.IsModified(type.Columns[column].Property)
        ? entry.GetCurrentValue(type.Columns[column].Property)
        : Before.Values[column];

    /// <summary>Whether the database will choose the column's value.</summary>
    public bool IsPending(int column) => entry.IsStoreGenerated(type.Columns[column].Property) || entry.HasTemporaryValue(type.Columns[column].Property);

    /// <summary>Whether the caller gave the column a value other than the stored one or, on create, a new object's. A key to a new parent counts.</summary>
    public bool IsSupplied(int index)
    {
        Column column = type.Columns[index];
        IProperty property = column.Property;
        bool generated = entry.HasTemporaryValue(property) || entry.HasStoreGeneratedValue(property);
        return Access != Access.Delete && !IsStamped(index) && (generated ? property.IsForeignKey()
            : Access == Access.Create ? type.Blank is null || !column.Same(column.ValueIn(type.Blank), NewValue(index))
            : entry.IsModified(property) && (Before is null || !column.Same(Before.Values[index], NewValue(index))));
    }

    public IEnumerable<int> Supplied() => Enumerable.Range(0, type.Columns.Length).Where(IsSupplied);

    /// <summary>The key that a foreign key of the stored row names.</summary>
    public RowKey StoredTarget(IForeignKey key) => RowKey.NamedBy(key, part => Before!.Values[type.IndexOf(part)]);

    public AccessDeniedException Refusal(Rule? rule, Func<int, bool?>? holds, string? field = null, bool isHidden = false, string? cause = null) =>
        new(type.Entity.ClrType, Access, field, rule, isHidden, cause) { Decision = holds is null ? null : type.Rules.Explain(Access, holds, field) };
}

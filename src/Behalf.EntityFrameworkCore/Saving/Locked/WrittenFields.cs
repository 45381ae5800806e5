using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// The fields of one row that the caller really changes, for the rules to judge. Make it before the write.
/// </summary>
internal sealed class WrittenFields(RowChange change)
{
    private readonly Column[] _supplied = [.. change.Supplied()];
    private readonly Column[] _sent =
        [.. change.Type.Columns.Where(column => change.Before is not null && change.Updates(column))];
    private readonly EmbeddedField[] _leftToDefault =
        [.. change.Type.Embedded.Where(field => IsLeftToDefault(change, field))];

    /// <summary>
    /// The fields that differ between two states of a row, less those that the database keeps itself.
    /// </summary>
    public static IEnumerable<string> Between(StoredRow before, StoredRow after)
    {
        IEnumerable<Column> columns = before.Type.Columns
            .Where(column =>
                !column.IsSetByDatabaseOnUpdate
                && !column.Property.IsConcurrencyToken
                && Differs(column, before[column], after));
        IEnumerable<EmbeddedField> embedded =
            before.Type.Embedded.Where(field => before.TextOf(field) != TextIn(after, field));
        return columns.Select(column => column.Path).Concat(embedded.WithoutImplied().Select(field => field.Path));
    }

    /// <summary>
    /// Before the write: those that are sure to change. The database may round or normalize the others back.
    /// </summary>
    public IEnumerable<string> Ahead() => _supplied.Where(SurelyChanges).Select(column => column.Path);

    /// <summary>After the write: those that differ from the stored row or, on create, from a new object.</summary>
    public IEnumerable<string> AfterWrite()
    {
        ProtectedType type = change.Type;
        StoredRow after = change.After!;

        // Another property may have written an aliased column.
        IEnumerable<Column> suspects = _sent.Union(type.Columns.Where(type.Layout.IsAliased))
            .Where(column => !change.IsStamped(column) && !change.IsCleared(column));
        IEnumerable<Column> columns = change.Before is { } stored
            ? suspects.Where(column => Differs(column, stored[column], after))
            : _supplied.Union(suspects.Where(column => Differs(column, column.ValueIn(type.Blank), after)));
        IEnumerable<EmbeddedField> embedded = type.Embedded.Except(_leftToDefault).Where(HasChanged);
        return columns.Select(column => column.Path).Concat(embedded.WithoutImplied().Select(field => field.Path));
    }

    private static bool IsLeftToDefault(RowChange change, EmbeddedField field)
    {
        if (change.Entry is not { EntityState: EntityState.Added, SharedIdentityEntry: null }
            || field.Member is not IProperty property
            || field.Queried.IsJson
            || !property.ValueGenerated.HasFlag(ValueGenerated.OnAdd))
        {
            return false;
        }

        if (!field.IsShownByObject)
        {
            IUpdateEntry? holder = change.Owned?.Find(owned => owned.EntityType == property.DeclaringType);
            return holder is not null && holder.IsStoreGenerated(property) && !holder.HasTemporaryValue(property);
        }

        return field.TextIn(change.Entry.ToEntityEntry().Entity) == field.TextInBlank(change.Type.Blank);
    }

    // The row may have changed its type, and with it the places of its fields.
    private static bool Differs(Column column, object? old, StoredRow after) =>
        after.Type.FindColumn(column.Path) is not { } now || !column.Same(old, after[now]);

    private static string? TextIn(StoredRow after, EmbeddedField field) =>
        Array.Find(after.Type.Embedded, now => now.Path == field.Path) is { } found ? after.TextOf(found) : null;

    private bool HasChanged(EmbeddedField field)
    {
        string? old = change.Before is { } stored ? stored.TextOf(field) : field.TextInBlank(change.Type.Blank);
        return TextIn(change.After!, field) != old || change.ChangesShadowPropertyIn(field);
    }

    private bool SurelyChanges(Column column) => change.Before is not { } stored
        || change.IsPending(column)
        || (column.Type.TryPredict(change.NewValue(column), out object? predicted)
            && !column.Same(stored[column], predicted));
}

using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>A row that the database will delete, or whose key it will clear, because its parent goes.</summary>
internal sealed record CascadedRow(ProtectedType Type, RowKey Key, StoredRow Before, StoredRow? After);

/// <summary>Finds the rows that a save's deletions change without the context having loaded them, so that history has them too.</summary>
internal sealed class CascadedRows(PendingSave save)
{
    private readonly Dictionary<RowKey, CascadedRow> _found = [];

    private HashSet<RowKey> Deleted => field ??= save.KeysIn(EntityState.Deleted);

    private Dictionary<RowKey, IUpdateEntry> Updated => field ??= save.Entries.Where(entry => entry.EntityState == EntityState.Modified)
        .ToDictionary(entry => RowKey.Of(entry, entry.EntityType.FindPrimaryKey()!));

    public async Task<IEnumerable<CascadedRow>> ReadAsync()
    {
        // A row that is deleted and added again in one save is updated, so nothing cascades from it.
        IEnumerable<IUpdateEntry> deletions = save.Entries.Where(entry => entry is { EntityState: EntityState.Deleted, SharedIdentityEntry: null });
        foreach (IGrouping<IEntityType, IUpdateEntry> parents in deletions.GroupBy(entry => entry.EntityType))
        {
            await SpreadAsync(parents.Key, [.. parents.Select(StoredValues)]).ConfigureAwait(false);
        }

        return _found.Values.Where(row => row.Type.KeepsHistory);
    }

    private Func<IProperty, object?> StoredValues(IUpdateEntry entry) => save.ChangeOf.GetValueOrDefault(entry) is { Before: { } stored } change
        ? part => stored.Values[change.Type.IndexOf(part)]
        : entry.GetCurrentValue;

    private async Task SpreadAsync(IEntityType entity, Func<IProperty, object?>[] parents)
    {
        foreach (IForeignKey key in parents.Length == 0 ? [] : save.Rules.DutiesOf(entity).RecordedCascades)
        {
            HashSet<RowKey> gone = [.. parents.Select(value => new RowKey(key.PrincipalKey, [.. key.PrincipalKey.Properties.Select(value)]))];

            // No child can be added to a parent that is locked for deletion.
            await RowLocks.TakeAsync(save.DbCall, entity, [.. gone], forDeletion: true).ConfigureAwait(false);
            foreach (IEntityType child in key.DeclaringEntityType.GetConcreteDerivedTypesInclusive())
            {
                ProtectedType type = save.Rules.ForReading(child);
                List<Func<IProperty, object?>> removed = [];
                foreach ((RowKey row, StoredRow stored) in await StoredRows.ReadChildrenAsync(save.DbCall, type, key, [.. gone]).ConfigureAwait(false))
                {
                    object? Value(IProperty part) => stored.Values[type.IndexOf(part)];
                    if (gone.Contains(RowKey.NamedBy(key, Value)) && Note(type, row, stored, key))
                    {
                        removed.Add(Value);
                    }
                }

                await SpreadAsync(child, [.. removed]).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Returns whether this is the first that is known of the row's deletion.</summary>
    private bool Note(ProtectedType type, RowKey row, StoredRow stored, IForeignKey key)
    {
        CascadedRow? earlier = _found.GetValueOrDefault(row);
        if (earlier is { After: null } || Deleted.Contains(row) || (Updated.TryGetValue(row, out IUpdateEntry? moved) && key.Properties.Any(moved.IsModified)))
        {
            return false;
        }

        object?[] cleared = [.. (earlier?.After ?? stored).Values.Select((value, i) => key.Properties.Contains(type.Columns[i].Property) ? null : value)];
        StoredRow? after = key.DeleteBehavior == DeleteBehavior.Cascade ? null : stored with { Values = cleared };
        _found[row] = new(type, row, stored, after);
        return after is null;
    }
}

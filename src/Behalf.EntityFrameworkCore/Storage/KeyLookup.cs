using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>A row that a key named: its key as stored, and the values that were asked of it.</summary>
internal sealed record FoundRow(RowKey Key, object?[] Values);

/// <summary>Finds the row that each key names. The database decides which that is, as it will for the write.</summary>
internal sealed class KeyLookup(RowSource source, RowQuery query)
{
    /// <summary>The rows, by the keys as they were given.</summary>
    public async Task<Dictionary<RowKey, FoundRow>> FindAsync(IEnumerable<RowKey> keys)
    {
        Dictionary<RowKey, FoundRow> found = [];
        await FindAsync([.. keys.Distinct()], found).ConfigureAwait(false);
        return found;
    }

    private async Task FindAsync(RowKey[] keys, Dictionary<RowKey, FoundRow> found)
    {
        if (keys.Length == 0)
        {
            return;
        }

        List<FoundRow> matching = await ReadAsync(keys).ConfigureAwait(false);
        if (keys.Length == 1)
        {
            Add(keys[0], matching, found);
            return;
        }

        ILookup<RowKey, FoundRow> byStoredKey = matching.ToLookup(row => row.Key);
        foreach (RowKey key in keys)
        {
            Add(key, [.. byStoredKey[key]], found);
        }

        // A key in another letter case, or with more digits than its column keeps, shows its row only when asked alone.
        if (matching.Count > 0 && !RowKey.IsExact(keys[0].Key))
        {
            RowKey[] unmatched = [.. keys.Where(key => !byStoredKey.Contains(key))];
            int first = unmatched.Length < keys.Length ? unmatched.Length : unmatched.Length / 2;
            await FindAsync(unmatched[..first], found).ConfigureAwait(false);
            await FindAsync(unmatched[first..], found).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// A key that names two rows, as it can where no constraint spans the tables, counts as naming none.
    /// </summary>
    private static void Add(RowKey key, List<FoundRow> rows, Dictionary<RowKey, FoundRow> found)
    {
        if (rows is [var only])
        {
            found[key] = only;
        }
    }

    private async Task<List<FoundRow>> ReadAsync(RowKey[] keys)
    {
        IKey key = keys[0].Key;
        int parts = key.Properties.Count;
        FoundRow ToRow(object?[] values) => new(new(key, values[..parts]), values[parts..]);

        if (keys is [{ IsComplete: true } only] && query.Name is not null && source.ReadsAsWritten(query.Entity))
        {
            return (await PreparedLookups.RunAsync(source.Call, query, only).ConfigureAwait(false)).ConvertAll(ToRow);
        }

        List<FoundRow> all = [];
        HashSet<RowKey> earlier = [];
        foreach (Func<Expression, Expression> test in KeyMatch.Tests(source.Call.Dialect, key.Properties, keys))
        {
            List<object?[]> chunk = await source.ReadAsync(
                query.Entity,
                RuleMarkers.Where(query.Rows(), test),
                row => query.KeyAndColumns(key, row),
                key.IsPrimaryKey()).ConfigureAwait(false);

            // Two spellings of one key in different queries each bring the row.
            FoundRow[] fresh = [.. chunk.Select(ToRow).Where(row => !earlier.Contains(row.Key))];
            all.AddRange(fresh);
            earlier.UnionWith(fresh.Select(row => row.Key));
        }

        return all;
    }
}

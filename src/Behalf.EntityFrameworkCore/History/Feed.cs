using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Lists the entries of a search that an actor might be allowed to see, newest first. The reader still judges each.
/// </summary>
/// <remarks>
/// For someone who sees most entries, it is quickest to go through the table. For someone who sees few, it is quickest
/// to look up the rows that they can read. The two ways take turns, with a growing budget, until one of them is done.
/// </remarks>
internal sealed class Feed(HistoryTable table, EntrySearch search, EntryJudge judge)
{
    // Reading a key costs about a twentieth of judging an entry.
    private const int KeysForEachEntry = 20;

    public async IAsyncEnumerable<List<HistoryRecord>> BatchesAsync(long before, int pageSize)
    {
        IQueryable<HistoryRecord> candidates = search.Candidates();
        Dictionary<string, List<string>>? keys = null;
        for (long budget = Math.Max(pageSize, 100); keys is null; budget *= 4)
        {
            for (long read = 0; read < budget;)
            {
                int size = (int)Math.Min(budget - read, Math.Max(pageSize, Batch.LaterSize));
                List<HistoryRecord> records =
                    await Batch.NextAsync(table, candidates, before, size).ConfigureAwait(false);
                yield return records;
                if (records.Count < size)
                {
                    yield break;
                }

                (read, before) = (read + size, records[^1].Id);
            }

            keys = await ReadableKeysAsync(budget * KeysForEachEntry).ConfigureAwait(false);
        }

        var ofRows = new EntriesByRow(table, candidates, keys, judge);
        for (int size = pageSize; before > long.MinValue; size = Math.Max(size, Batch.LaterSize))
        {
            long[] ids = await ofRows.NewestAsync(before, size).ConfigureAwait(false);
            await foreach (List<HistoryRecord> records in table.WithIdsAsync(table.All, ids).ConfigureAwait(false))
            {
                yield return records;
            }

            before = ids.Length < size ? long.MinValue : ids[^1];
        }
    }

    /// <summary>The keys of the stored rows that the actor can read, by type, or null if there are too many.</summary>
    private async Task<Dictionary<string, List<string>>?> ReadableKeysAsync(long most)
    {
        Dictionary<string, List<string>> keys = [];
        foreach ((IEntityType root, string name) in search.Roots)
        {
            IKey key = root.FindPrimaryKey()!;
            Expression readable = RuleMarkers.Where(
                QueryParts.AllRows(table.Call.Db, root), row => RuleMarkers.AllowsCall(row, Access.Read));
            int limit = (int)Math.Min(most + 1, int.MaxValue);
            List<object?[]> rows = await table.Rows.Source.ReadAsync(
                root,
                readable,
                row => key.Properties.Select(part => MappedPath.Read(row, part)),
                byPrimaryKey: false,
                limit).ConfigureAwait(false);
            most -= rows.Count;
            if (most < 0)
            {
                return null;
            }

            ProtectedType type = table.Rules.ForReading(root);
            keys[name] =
            [
                .. rows.SelectMany(values => HistoryTable.WithDroppedDigit(type, new(key, values)))
                    .Select(row => row.ToText()),
            ];
        }

        return keys;
    }
}

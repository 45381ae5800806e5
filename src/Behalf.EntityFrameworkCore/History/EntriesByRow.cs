namespace Behalf.EntityFrameworkCore.History;

/// <summary>Finds the newest entries of the rows that an actor can read, through the index on each row's key.</summary>
/// <param name="table">The history.</param>
/// <param name="candidates">The entries to look among.</param>
/// <param name="keys">The keys of the readable stored rows, by type. Those of deleted rows are added here.</param>
/// <param name="judge">Tells which deleted rows the actor could read.</param>
internal sealed class EntriesByRow(
    HistoryTable table, IQueryable<HistoryRecord> candidates, Dictionary<string, List<string>> keys, EntryJudge judge)
{
    // Every deletion from this id on has been judged.
    private long _judgedFrom = long.MaxValue;

    /// <summary>The ids, highest first. There are fewer only at the end of history.</summary>
    public async Task<long[]> NewestAsync(long before, int count)
    {
        long[] ids = [];
        foreach ((string type, List<string> ofType) in keys)
        {
            ids = await MergeAsync(ids, type, ofType, before, count).ConfigureAwait(false);
        }

        // A row is deleted after its other entries, so no deletion before the oldest of these ids can add to them.
        long OldestNeeded() => ids.Length < count ? long.MinValue : ids[^1];
        while (_judgedFrom > OldestNeeded())
        {
            List<Turn> deletions = await NextDeletionsAsync(OldestNeeded()).ConfigureAwait(false);
            IEnumerable<Turn> readable = await judge.ReadableAsync(deletions).ConfigureAwait(false);
            foreach (IGrouping<string, string> found in readable.GroupBy(turn => turn.RowType, turn => turn.RowKey))
            {
                keys[found.Key].AddRange(found);
                ids = await MergeAsync(ids, found.Key, found, before, count).ConfigureAwait(false);
            }
        }

        return ids;
    }

    private async Task<long[]> MergeAsync(long[] ids, string type, IEnumerable<string> rows, long before, int count)
    {
        // The sums keep a planner from walking back through the whole table in the order of its key.
        IQueryable<HistoryRecord> earlier = table.OfType(candidates, type).Where(record => record.Id + 0 < before);
        foreach (IQueryable<HistoryRecord> query in table.WithKeys(earlier, rows))
        {
            List<long> more = await table.Call
                .ToListAsync(query.OrderByDescending(record => record.Id + 0).Select(record => record.Id).Take(count))
                .ConfigureAwait(false);
            ids = [.. ids.Union(more).OrderDescending().Take(count)];
        }

        return ids;
    }

    private async Task<List<Turn>> NextDeletionsAsync(long from)
    {
        long before = _judgedFrom;
        List<Turn> deletions = await table.Call.ToListAsync(table.All
            .Where(record => record.Access == "delete" && record.Remains != null)
            .Where(record => record.Id >= from && record.Id < before)
            .OrderByDescending(record => record.Id)
            .Select(record => new Turn(record.Id, record.At, record.RowType, record.RowKey, record.Remains))
            .Take(Batch.LaterSize)).ConfigureAwait(false);
        _judgedFrom = deletions.Count < Batch.LaterSize ? from : deletions[^1].Id;
        return
        [
            .. deletions.Select(turn => turn with { RowType = table.Names.CurrentType(turn.RowType) })
                .Where(turn => keys.ContainsKey(turn.RowType)),
        ];
    }
}

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Finds the newest entries of the rows that an actor can read, through the index on each row's key.</summary>
/// <param name="table">The history.</param>
/// <param name="candidates">The entries to look among.</param>
/// <param name="readable">The readable stored rows. The deleted ones are added here.</param>
/// <param name="judge">Tells which deleted rows the actor could read.</param>
internal sealed class EntriesByRow(
    HistoryTable table, IQueryable<HistoryRecord> candidates, ReadableRows readable, EntryJudge judge)
{
    private const int MostDeletionsAtOnce = 8000;

    // For each generation, every deletion from this id on has been judged.
    private readonly long[] _judgedFrom = [.. readable.Generations.Select(_ => long.MaxValue)];

    /// <summary>The ids, highest first. There are fewer only at the end of history.</summary>
    public async Task<long[]> NewestAsync(long before, int count)
    {
        long[] ids = [];
        foreach (RowsOfType rows in readable.All)
        {
            ids = await MergeAsync(ids, rows, rows.Keys, before, count).ConfigureAwait(false);
        }

        // A row is deleted after its other entries, so no deletion before the oldest of these ids can add to them.
        // That bound only rises, so parents are always judged at least as far back as their followers.
        long OldestNeeded() => ids.Length < count ? long.MinValue : ids[^1];
        foreach ((int generation, RowsOfType[] types) in readable.Generations.Index())
        {
            Dictionary<string, RowsOfType> byName = types.ToDictionary(rows => rows.Name);
            int size = Batch.LaterSize;
            while (_judgedFrom[generation] > OldestNeeded())
            {
                List<Turn> deletions = await NextDeletionsAsync(generation, OldestNeeded(), size).ConfigureAwait(false);
                deletions.RemoveAll(turn => !byName.ContainsKey(turn.RowType));
                IEnumerable<Turn> allowed =
                    await judge.AllowingAsync(deletions, type => byName[type].Access).ConfigureAwait(false);
                foreach (IGrouping<string, string> found in allowed.GroupBy(turn => turn.RowType, turn => turn.RowKey))
                {
                    byName[found.Key].Keys.AddRange(found);
                    ids = await MergeAsync(ids, byName[found.Key], found, before, count).ConfigureAwait(false);
                }

                size = Math.Min(size * 4, MostDeletionsAtOnce);
            }
        }

        return ids;
    }

    private async Task<long[]> MergeAsync(long[] ids, RowsOfType type, IEnumerable<string> rows, long before, int count)
    {
        // The sums keep a planner from walking back through the whole table in the order of its key.
        IQueryable<HistoryRecord> earlier = table.OfType(candidates, type.Name).Where(record => record.Id + 0 < before);
        foreach (IQueryable<HistoryRecord> query in table.WithKeys(earlier, type.IsSought ? rows : []))
        {
            List<long> more = await table.Call
                .ToListAsync(query.OrderByDescending(record => record.Id + 0).Select(record => record.Id).Take(count))
                .ConfigureAwait(false);
            ids = [.. ids.Union(more).OrderDescending().Take(count)];
        }

        return ids;
    }

    private async Task<List<Turn>> NextDeletionsAsync(int generation, long from, int size)
    {
        long before = _judgedFrom[generation];
        RowsOfType[] parents = [.. readable.Generations.Take(generation).SelectMany(types => types)];
        IQueryable<HistoryRecord>? withRemains = table.Rules.Dialect.Remains is { } sql
            ? new DeletionSieve(new(table, sql), judge.Actor, parents, from).Of(readable.Generations[generation])
            : table.All;
        List<Turn> deletions = withRemains is null ? [] : await table.Call.ToListAsync(withRemains
            .Where(record => record.Access == "delete" && record.Remains != null)
            .Where(record => record.Id >= from && record.Id < before)
            .OrderByDescending(record => record.Id)
            .Select(record => new Turn(record.Id, record.At, record.RowType, record.RowKey, record.Remains))
            .Take(size)).ConfigureAwait(false);
        _judgedFrom[generation] = deletions.Count < size ? from : deletions[^1].Id;
        return deletions.ConvertAll(turn => turn with { RowType = table.Names.CurrentType(turn.RowType) });
    }
}

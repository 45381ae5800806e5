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
        ReadableRows? rows = null;
        for (long budget = Math.Max(pageSize, 100); rows is null; budget *= 4)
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

            rows = await ReadableRows.FindAsync(table, search.Roots, budget * KeysForEachEntry).ConfigureAwait(false);
        }

        var ofRows = new EntriesByRow(table, candidates, rows, judge);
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
}

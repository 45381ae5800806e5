namespace Behalf.EntityFrameworkCore.History;

/// <summary>Reads back through a query's entries, newest first, only as far as the caller goes on asking.</summary>
internal static class Batch
{
    /// <summary>A reader whom the first batch did not fill a page for may have far to go.</summary>
    public const int LaterSize = 500;

    public static async IAsyncEnumerable<List<HistoryRecord>> AllAsync(
        HistoryTable table, IQueryable<HistoryRecord> entries, long before, int firstSize)
    {
        for (int size = firstSize; ; size = Math.Max(size, LaterSize))
        {
            List<HistoryRecord> records = await NextAsync(table, entries, before, size).ConfigureAwait(false);
            yield return records;
            if (records.Count < size)
            {
                yield break;
            }

            before = records[^1].Id;
        }
    }

    public static Task<List<HistoryRecord>> NextAsync(
        HistoryTable table, IQueryable<HistoryRecord> entries, long before, int size) =>
        table.ReadAsync(entries.Where(record => record.Id < before).OrderByDescending(record => record.Id).Take(size));
}

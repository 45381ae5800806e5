using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Storage;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Filters on the history table that take a list.</summary>
internal static class RecordFilters
{
    public static IQueryable<HistoryRecord> OfRows(
        this IQueryable<HistoryRecord> records, Dialect dialect, string type, IEnumerable<string> keys) =>
        records.Where(record => record.RowType == type).WhereAmong(dialect, nameof(HistoryRecord.RowKey), keys);

    /// <summary>
    /// The entries with these ids, newest first, in as many queries as the caller goes on asking for.
    /// </summary>
    public static async IAsyncEnumerable<List<HistoryRecord>> WithIdsAsync(
        this IQueryable<HistoryRecord> records, DbCall call, IEnumerable<long> ids)
    {
        foreach (long[] chunk in ids.OrderDescending().Chunk(Batch.LaterSize))
        {
            IQueryable<HistoryRecord> query = records
                .WhereAmong(call.Dialect, nameof(HistoryRecord.Id), chunk.Cast<object>())
                .OrderByDescending(record => record.Id);
            yield return await call.ToListAsync(query).ConfigureAwait(false);
        }
    }

    private static IQueryable<HistoryRecord> WhereAmong(
        this IQueryable<HistoryRecord> records, Dialect dialect, string column, IEnumerable<object> values)
    {
        ParameterExpression entry = Parameter(typeof(HistoryRecord), "entry");
        Expression isAmong = KeyMatch.IsAmong(dialect, Property(entry, column), values);
        return records.Where(Lambda<Func<HistoryRecord, bool>>(isAmong, entry));
    }
}

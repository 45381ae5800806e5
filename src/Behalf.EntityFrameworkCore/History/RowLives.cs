namespace Behalf.EntityFrameworkCore.History;

/// <summary>A row as history names it.</summary>
internal readonly record struct RowName(string Type, string Key);

/// <summary>An entry that begins or ends a row's life. A deletion has remains; a creation has none.</summary>
internal sealed record Turn(long Id, DateTime At, string RowType, string RowKey, string? Remains);

/// <summary>
/// When rows were created and deleted. A key can be used again, so each entry belongs to the row of its own time.
/// No entry is looked at twice, however many pages are read.
/// </summary>
internal sealed class RowLives(HistoryTable table)
{
    private static readonly Comparer<Turn> ById = Comparer<Turn>.Create((one, other) => one.Id.CompareTo(other.Id));

    private readonly Dictionary<RowName, Life> _lives = [];

    /// <summary>Makes sure that the turns of these rows are known from an entry onwards.</summary>
    public async Task LoadAsync(IEnumerable<RowName> rows, long fromId)
    {
        RowName[] wanted = [.. rows.Distinct().Where(row => LifeOf(row).KnownFrom > fromId)];
        IEnumerable<IGrouping<(string Type, long KnownFrom), RowName>> byStart =
            wanted.GroupBy(row => (row.Type, LifeOf(row).KnownFrom));
        foreach (IGrouping<(string Type, long KnownFrom), RowName> alike in byStart)
        {
            // The column's collation may find other rows' keys too, which the lookup leaves out.
            List<Turn> turns = await ReadAsync([.. alike], fromId, alike.Key.KnownFrom).ConfigureAwait(false);
            ILookup<string, Turn> byKey = turns.DistinctBy(turn => turn.Id).ToLookup(turn => turn.RowKey);
            foreach (RowName row in alike)
            {
                LifeOf(row).Turns.InsertRange(0, byKey[row.Key].Order(ById));
                LifeOf(row).KnownFrom = fromId;
            }
        }
    }

    /// <summary>The first turn of a row after an entry, or null if there is none.</summary>
    public Turn? After(RowName row, long id) => LifeOf(row).Turns.ElementAtOrDefault(CountBefore(row, id + 1));

    /// <summary>The last turn of a row before an entry, or null if there is none.</summary>
    public Turn? Before(RowName row, long id) => LifeOf(row).Turns.ElementAtOrDefault(CountBefore(row, id) - 1);

    private int CountBefore(RowName row, long id)
    {
        int place = LifeOf(row).Turns.BinarySearch(new(id, default, row.Type, row.Key, Remains: null), ById);
        return place < 0 ? ~place : place;
    }

    private Life LifeOf(RowName row) => _lives.TryGetValue(row, out Life? life) ? life : _lives[row] = new();

    private async Task<List<Turn>> ReadAsync(RowName[] rows, long fromId, long beforeId)
    {
        // A soft delete keeps no remains, and the row lives on.
        string type = rows[0].Type;
        IQueryable<HistoryRecord> turning = table.OfType(table.All, type)
            .Where(record => record.Id >= fromId && record.Id < beforeId)
            .Where(record => record.Access == "create" || record.Remains != null);
        List<Turn> turns = [];
        foreach (IQueryable<HistoryRecord> query in table.WithKeys(turning, rows.Select(row => row.Key)))
        {
            turns.AddRange(await table.Call
                .ToListAsync(
                    query.Select(record => new Turn(record.Id, record.At, type, record.RowKey, record.Remains)))
                .ConfigureAwait(false));
        }

        return turns;
    }

    private sealed class Life
    {
        /// <summary>Oldest first.</summary>
        public List<Turn> Turns { get; } = [];

        public long KnownFrom { get; set; } = long.MaxValue;
    }
}

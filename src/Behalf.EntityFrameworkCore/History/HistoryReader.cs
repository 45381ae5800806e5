using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Reads history newest first, and keeps the entries and fields that the current actor may see.</summary>
internal sealed class HistoryReader(DbCall call)
{
    private readonly ModelRules _rules = ModelRules.Of(call.Db);

    public IQueryable<HistoryRecord> All { get; } = call.Db.Model.FindEntityType(typeof(HistoryRecord)) is null
        ? throw new InvalidOperationException($"No type of {call.Db.GetType().Name} keeps history. Add KeepHistory() to a policy.")
        : call.Db.Set<HistoryRecord>().AsNoTracking().IgnoreQueryFilters().WithoutScope();

    /// <summary>The hierarchies that keep history, by the name under which it is stored.</summary>
    public Dictionary<string, IEntityType> Roots =>
        field ??= _rules.Types.Where(type => type.KeepsHistory).Select(type => type.Entity.GetRootType()).Distinct().ToDictionary(HistoryText.TypeName);

    public async Task<IReadOnlyList<HistoryEntry>> PageAsync(IQueryable<HistoryRecord> records, long before, int pageSize)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        ActorSnapshot actor = Current.Require(typeof(HistoryEntry));
        IQueryable<HistoryRecord> all = All;
        List<HistoryEntry> page = [];
        for (int size = pageSize; ; size = Math.Max(size, 500))
        {
            // A key can be used again, so each entry is judged by the row of its own time: the one that the next deletion removed, or else today's.
            List<Found> found = await call.ToListAsync(records.Where(record => record.Id < before).OrderByDescending(record => record.Id).Take(size)
                .Select(record => new Found(
                record,
                all.Where(later => later.RowType == record.RowType && later.RowKey == record.RowKey && later.Id >= record.Id
                        && (later.Access == "delete" || (later.Access == "create" && later.Id > record.Id)))
                    .OrderBy(later => later.Id).Select(later => (long?)later.Id).FirstOrDefault()))).ConfigureAwait(false);
            page.AddRange(actor.IsSystem
                ? found.Select(item => new HistoryEntry(item.Record, _ => true))
                : await VisibleAsync(found, actor.Actor).ConfigureAwait(false));
            if (page.Count >= pageSize || found.Count < size)
            {
                return [.. page.Take(pageSize)];
            }

            before = found[^1].Record.Id;
        }
    }

    /// <summary>The type and the rule outcomes of each stored row among these keys.</summary>
    public async Task<Dictionary<RowKey, JudgedRow>> JudgeAsync(IEntityType root, RowKey[] keys)
    {
        Dictionary<RowKey, JudgedRow> rows = [];
        foreach (ProtectedType type in _rules.Below(root).TakeWhile(_ => rows.Count < keys.Length))
        {
            foreach ((RowKey key, bool[] holds) in await StoredRows.JudgeAsync(call, type, keys).ConfigureAwait(false))
            {
                rows[key] = new(type, rule => holds[rule]);
            }
        }

        return rows;
    }

    private async Task<IEnumerable<HistoryEntry>> VisibleAsync(List<Found> found, IActor? actor)
    {
        long[] endIds = [.. found.Select(item => item.End).OfType<long>().Distinct()];
        IQueryable<RowEnd> endings = All.Where(record => EF.Parameter(endIds).Contains(record.Id))
            .Select(record => new RowEnd(record.Id, record.At, record.Remains));
        Dictionary<long, RowEnd> ends = endIds.Length == 0 ? [] : (await call.ToListAsync(endings).ConfigureAwait(false)).ToDictionary(end => end.Id);
        var deleted = new DeletedRows(call, this, _rules, actor);
        List<HistoryEntry> visible = [];
        foreach (IGrouping<string, Found> group in found.GroupBy(item => item.Record.RowType).Where(group => Roots.ContainsKey(group.Key)))
        {
            IEntityType root = Roots[group.Key];
            Dictionary<string, RowKey?> keys = group.Where(item => item.End is null).Select(item => item.Record.RowKey).Distinct()
                .ToDictionary(text => text, text => HistoryText.ParseKey(root.FindPrimaryKey()!, text));
            Dictionary<RowKey, JudgedRow> stored = await JudgeAsync(root, [.. keys.Values.OfType<RowKey>()]).ConfigureAwait(false);
            foreach ((HistoryRecord record, long? end) in group)
            {
                JudgedRow? row = end is not null ? await deleted.JudgeAsync(root, ends[end.Value]).ConfigureAwait(false)
                    : keys[record.RowKey] is { } key ? stored.GetValueOrDefault(key)
                    : null;
                if (row is { IsReadable: true })
                {
                    visible.Add(new(record, row.Shows));
                }
            }
        }

        return visible.OrderByDescending(entry => entry.Id);
    }

    /// <summary>An entry, and the id of the one that ended its row's life, if any has.</summary>
    private sealed record Found(HistoryRecord Record, long? End);
}

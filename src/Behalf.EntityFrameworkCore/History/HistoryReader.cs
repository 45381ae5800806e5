using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Reads history newest first, and keeps the entries and fields that the current actor may see.</summary>
internal sealed class HistoryReader
{
    private readonly HistoryTable _table;
    private readonly HistoryFilter _filter;
    private readonly EntrySearch _search;

    // System sees everything.
    private readonly EntryJudge? _judge;

    public HistoryReader(DbCall call, HistoryFilter filter)
    {
        _table = new(call);
        _filter = filter;
        _search = new(_table, filter);
        ActorSnapshot actor = Current.Require(typeof(HistoryEntry));
        _judge = actor.IsSystem ? null : new(_table, actor.Actor);
    }

    public async Task<IReadOnlyList<HistoryEntry>> PageAsync(long before, int pageSize)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        if (_search.IsHopeless)
        {
            return [];
        }

        List<HistoryEntry> page = [];
        await foreach (List<HistoryRecord> batch in BatchesAsync(before, pageSize).ConfigureAwait(false))
        {
            page.AddRange((await VisibleAsync(batch).ConfigureAwait(false)).Where(_search.Matches));
            if (page.Count >= pageSize)
            {
                break;
            }
        }

        return [.. page.Take(pageSize)];
    }

    private IAsyncEnumerable<List<HistoryRecord>> BatchesAsync(long before, int pageSize)
    {
        if (_filter.Row is { } row)
        {
            return OfRowAsync(HistoryTable.KeyOf(_table.Call.Db, row), before, pageSize);
        }

        return _judge is null
            ? Batch.AllAsync(
                _table, _search.Candidates().Where(record => record.Access != PartMark.Kind), before, pageSize)
            : new Feed(_table, _search, _judge).BatchesAsync(before, pageSize);
    }

    private async IAsyncEnumerable<List<HistoryRecord>> OfRowAsync(RowKey key, long before, int pageSize)
    {
        IEntityType root = key.Key.DeclaringEntityType;
        string type = _table.Rules.HistoryNameOf[root];
        string[] spellings = await _table.SpellingsAsync(key).ConfigureAwait(false);
        IQueryable<HistoryRecord> own = _table.WithKeys(_table.OfType(_search.Candidates(), type), spellings).Single();
        HashSet<long> ofParts = await EntriesOfPartsAsync(root, spellings).ConfigureAwait(false);
        IAsyncEnumerable<List<HistoryRecord>> batches = Batch.AllAsync(_table, own, before, pageSize);
        if (ofParts.Count > 0)
        {
            List<long> ids = await _table.Call.ToListAsync(own.Select(record => record.Id)).ConfigureAwait(false);
            batches = _table.WithIdsAsync(_search.Candidates(), ofParts.Union(ids).Where(id => id < before));
        }

        await foreach (List<HistoryRecord> batch in batches.ConfigureAwait(false))
        {
            yield return batch.FindAll(record =>
                ofParts.Contains(record.Id) || (record.RowType == type && spellings.Contains(record.RowKey)));
        }
    }

    /// <summary>A hidden row has no history, even where its parts are readable.</summary>
    private async Task<HashSet<long>> EntriesOfPartsAsync(IEntityType root, string[] spellings)
    {
        var parts = new PartEntries(_table);
        foreach (string key in parts.MayExistFor(root) ? spellings : [])
        {
            var name = new RowName(_table.Rules.HistoryNameOf[root], key);
            if (_judge is null || await _judge.MayReadLatestAsync(name).ConfigureAwait(false))
            {
                return [.. await parts.IdsAsync(root, spellings).ConfigureAwait(false)];
            }
        }

        return [];
    }

    private async Task<IEnumerable<HistoryEntry>> VisibleAsync(List<HistoryRecord> records)
    {
        if (_judge is null)
        {
            return records.Select(record => new HistoryEntry(record, FieldDifferences.In(record, _table.Names)));
        }

        return
            from visible in await _judge.VisibleAsync(records).ConfigureAwait(false)
            let changes = FieldDifferences.In(visible.Record, _table.Names)
            select new HistoryEntry(
                visible.Record, changes.Where(change => EntryJudge.Shows(visible.Row, change.Field)));
    }
}

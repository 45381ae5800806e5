using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Reads history newest first, and keeps the entries and fields that the current actor may see.</summary>
internal sealed class HistoryReader
{
    private readonly DbCall _call;
    private readonly ModelRules _rules;
    private readonly StoredRows _rows;
    private readonly IQueryable<HistoryRecord> _all;

    public HistoryReader(DbCall call)
    {
        _call = call;
        _rules = ModelRules.Of(call.Db);
        if (call.Db.Model.FindEntityType(typeof(HistoryRecord)) is null)
        {
            throw new InvalidOperationException(
                $"No type of {call.Db.GetType().Name} keeps history. Add KeepHistory() to a policy.");
        }

        _rows = new(new(call, _rules, forSave: false));
        _all = call.Db.Set<HistoryRecord>().AsNoTracking().IgnoreQueryFilters().WithoutScope();
    }

    private EntryJudge Judge => field ??= new(_rows, new(_call, _all), _rules, Current.Capture().Actor);

    public async Task<IReadOnlyList<HistoryEntry>> OfRowAsync(RowKey key, long before, int pageSize)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        Current.Require(typeof(HistoryEntry));
        string type = _rules.HistoryNameOf[key.Key.DeclaringEntityType];
        string[] spellings = await SpellingsAsync(key).ConfigureAwait(false);
        string only = spellings[0];
        IQueryable<HistoryRecord> ofType = _all.Where(record => record.RowType == type);
        IQueryable<HistoryRecord> records = spellings.Length == 1
            ? ofType.Where(record => record.RowKey == only)
            : ofType.Where(record => EF.MultipleParameters(spellings).Contains(record.RowKey));
        bool IsOwn(HistoryRecord record) => record.RowType == type && spellings.Contains(record.RowKey);

        HashSet<long> ofParts = await EntriesOfPartsAsync(key.Key.DeclaringEntityType, spellings).ConfigureAwait(false);
        if (ofParts.Count == 0)
        {
            return await PageAsync(records, IsOwn, before, pageSize).ConfigureAwait(false);
        }

        List<long> own = await _call.ToListAsync(records.Select(record => record.Id)).ConfigureAwait(false);
        IAsyncEnumerable<List<HistoryRecord>> batches = _all
            .WithIdsAsync(_call, ofParts.Union(own).Where(id => id < before))
            .Select(batch => batch.FindAll(record => ofParts.Contains(record.Id) || IsOwn(record)));
        return await PageAsync(batches, pageSize).ConfigureAwait(false);
    }

    public Task<IReadOnlyList<HistoryEntry>> ByActorAsync(ActorKey actor, long before, int pageSize)
    {
        (string user, string? profile, string? tenant) = actor;
        IQueryable<HistoryRecord> records = _all.Where(record => record.ActorUser == user);
        if (profile is not null)
        {
            records = records.Where(record => record.ActorProfile == profile);
        }

        if (tenant is not null)
        {
            records = records.Where(record => record.ActorTenant == tenant);
        }

        bool IsTheirs(HistoryRecord record) =>
            record.ActorUser == user
            && (profile is null || record.ActorProfile == profile)
            && (tenant is null || record.ActorTenant == tenant)
            && (actor.Impersonator is null || StoredTrail.Of(record).Impersonator == actor.Impersonator);
        return PageAsync(records, IsTheirs, before, pageSize);
    }

    public Task<IReadOnlyList<HistoryEntry>> FeedAsync(long before, int pageSize) => Current.State == ActorState.System
        ? PageAsync(_all.Where(record => record.Access != PartMark.Kind), _ => true, before, pageSize)
        : PageAsync(new Feed(_call, _rules, _all).BatchesAsync(before, pageSize), pageSize);

    /// <summary>A hidden row has no history, even where its parts are readable.</summary>
    private async Task<HashSet<long>> EntriesOfPartsAsync(IEntityType root, string[] spellings)
    {
        var parts = new PartEntries(_rows.Source, _all);
        foreach (string key in parts.MayExistFor(root) ? spellings : [])
        {
            if (Current.State == ActorState.System
                || await Judge.MayReadAsync(new(_rules.HistoryNameOf[root], key)).ConfigureAwait(false))
            {
                return await parts.IdsAsync(root, spellings).ConfigureAwait(false);
            }
        }

        return [];
    }

    /// <summary>
    /// The texts under which a row's entries may be: its key as given, as stored now, and as a column would cut it.
    /// </summary>
    private async Task<string[]> SpellingsAsync(RowKey key)
    {
        if (RowKey.IsExact(key.Key))
        {
            return [key.ToText()];
        }

        IEntityType root = key.Key.DeclaringEntityType;
        RowKey shortened = _rules.Below(root).First().Shortened(key);
        Dictionary<RowKey, RowKey> stored = await _rows.KeysAsStoredAsync(root, [key]).ConfigureAwait(false);
        return [.. stored.Values.Append(key).Append(shortened).Select(spelling => spelling.ToText()).Distinct()];
    }

    /// <summary>
    /// The second test repeats the query's exactly, since the table's collation may ignore letter case.
    /// </summary>
    private Task<IReadOnlyList<HistoryEntry>> PageAsync(
        IQueryable<HistoryRecord> records, Func<HistoryRecord, bool> isWanted, long before, int pageSize) =>
        PageAsync(
            Batch.AllAsync(_call, records, before, pageSize).Select(batch => batch.Records.FindAll(isWanted.Invoke)),
            pageSize);

    private async Task<IReadOnlyList<HistoryEntry>> PageAsync(
        IAsyncEnumerable<List<HistoryRecord>> batches, int pageSize)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        ActorSnapshot actor = Current.Require(typeof(HistoryEntry));
        List<HistoryEntry> page = [];
        await foreach (List<HistoryRecord> batch in batches.ConfigureAwait(false))
        {
            page.AddRange(actor.IsSystem
                ? batch.Select(record => new HistoryEntry(record, _ => true))
                : await Judge.VisibleAsync(batch).ConfigureAwait(false));
            if (page.Count >= pageSize)
            {
                break;
            }
        }

        return [.. page.Take(pageSize)];
    }
}

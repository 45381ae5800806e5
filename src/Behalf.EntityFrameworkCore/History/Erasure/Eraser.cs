using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Erasure;

/// <summary>
/// Erases history in batches, each of which is done for good, so that a call that fails can be repeated.
/// </summary>
/// <remarks>The erasure's own entry is written first. So nothing is ever erased without one.</remarks>
internal sealed class Eraser
{
    private const string Erase = "erase";

    // The type of an erasure's entry that concerns no one row.
    private const string WholeHistory = "BehalfHistory";

    private readonly HistoryTable _table;
    private readonly HistoryEditor _editor;
    private readonly ActorSnapshot _actor = Current.Require(typeof(HistoryEntry));

    public Eraser(DbCall call)
    {
        if (!_actor.IsSystem)
        {
            throw new InvalidOperationException(
                "Only system may erase history. Check the user's right, and then use Current.AsSystem(\"reason\").");
        }

        _table = new(call);
        _editor = new(_table);
    }

    public async Task<int> EraseValuesAsync(object row)
    {
        RowKey key = HistoryTable.KeyOf(_table.Call.Db, row, mustKeepHistory: false);
        IEntityType root = key.Key.DeclaringEntityType;
        var parts = new PartEntries(_table, forErasure: true);
        string? type = _table.Rules.HistoryNameOf.GetValueOrDefault(root);
        if (type is null && !parts.MayExistFor(root))
        {
            throw HistoryTable.NoHistory(root);
        }

        // A part's remains lead to its own parts, so all are found before any is erased.
        string[] spellings = await _table.SpellingsAsync(key).ConfigureAwait(false);
        HashSet<long> ids = await parts.IdsAsync(root, spellings).ConfigureAwait(false);
        if (type is not null)
        {
            IQueryable<HistoryRecord> own = _table.WithKeys(_table.OfType(_table.All, type), spellings).Single();
            var found = await _table.Call.ToListAsync(own.Select(record => new { record.Id, record.RowKey }))
                .ConfigureAwait(false);
            ids.UnionWith(found.Where(record => spellings.Contains(record.RowKey)).Select(record => record.Id));
        }

        await _editor.InsertAsync(EntryOf(new(type ?? root.ShortName(), spellings[0]))).ConfigureAwait(false);
        int erased = 0;

        // The oldest go first, so that a repeat still finds each part by the deletion that ends its entries.
        foreach (long[] chunk in ids.Order().Chunk(Batch.LaterSize))
        {
            IQueryable<HistoryRecord> withValues = _table.All.Where(record => record.Access != Erase);
            List<HistoryRecord> records =
                await _table.WithIdsAsync(withValues, chunk).SingleAsync().ConfigureAwait(false);
            records.Reverse();
            records.ForEach(EraseValuesIn);
            await _editor.UpdateAsync(records, nameof(HistoryRecord.Changes), nameof(HistoryRecord.Remains))
                .ConfigureAwait(false);
            erased += records.Count;
        }

        return erased;
    }

    public async Task<int> ErasePersonAsync(string user)
    {
        var person = new Person(user);
        HistoryRecord own = EntryOf(new(WholeHistory, "[]"), FieldDifferences.Masked(nameof(HistoryEntry.Actor)));
        person.EraseFrom(own);
        await _editor.InsertAsync(own).ConfigureAwait(false);

        // JSON leaves these letters as they are, so SQL can look for such an id.
        string sought = user.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '.' or '@')
            ? user
            : "{";
        IQueryable<HistoryRecord>[] searches =
        [
            _table.All.Where(record => record.ActorUser == user),
            _table.All.Where(record => record.Version >= 2 && record.Trail.Contains(sought)),
        ];
        int erased = 0;
        foreach (IQueryable<HistoryRecord> search in searches)
        {
            await foreach (List<HistoryRecord> batch in
                Batch.AllAsync(_table, search, long.MaxValue, Batch.LaterSize).ConfigureAwait(false))
            {
                List<HistoryRecord> theirs = batch.FindAll(person.IsIn);
                theirs.ForEach(person.EraseFrom);
                await _editor.UpdateAsync(theirs, Person.Columns).ConfigureAwait(false);
                erased += theirs.Count;
            }
        }

        return erased;
    }

    public async Task<int> PruneAsync(DateTimeOffset before)
    {
        CancellationToken cancellation = _table.Call.Cancellation;
        DateTime cutoff = before.UtcDateTime;
        long newest = await _table.All.MaxAsync(record => (long?)record.Id, cancellation).ConfigureAwait(false) ?? 0;
        var change = new FieldChange(nameof(before), Before: null, cutoff.ToString("O", CultureInfo.InvariantCulture));
        await _editor.InsertAsync(EntryOf(new(WholeHistory, "[]"), change)).ConfigureAwait(false);

        // The oldest go first, so that no entry outlives the deletion that tells whose it was.
        IQueryable<HistoryRecord> old = _table.All.Where(record => record.At < cutoff && record.Id <= newest);
        int pruned = 0;
        for (long done = long.MinValue; ;)
        {
            long after = done;
            var batch = await _table.Call.ToListAsync(old.Where(record => record.Id > after)
                .OrderBy(record => record.Id)
                .Select(record => new { record.Id, record.Access })
                .Take(Batch.LaterSize)).ConfigureAwait(false);
            if (batch.Count == 0)
            {
                return pruned;
            }

            long last = done = batch[^1].Id;
            await old.Where(record => record.Id > after && record.Id <= last)
                .ExecuteDeleteAsync(cancellation)
                .ConfigureAwait(false);
            pruned += batch.Count(record => record.Access != PartMark.Kind);
        }
    }

    /// <summary>The names of the fields stay, and so does the fact that the row was deleted.</summary>
    private static void EraseValuesIn(HistoryRecord record)
    {
        IEnumerable<string> fields =
            JsonSerializer.Deserialize<FieldChange[]>(record.Changes)!.Select(change => change.Field).Distinct();
        record.Changes = JsonSerializer.Serialize(fields.Select(FieldDifferences.Masked));
        record.Remains = record.Remains is { } remains ? (Remains.Read(remains) with { Values = [] }).ToText() : null;
    }

    private HistoryRecord EntryOf(RowName row, params FieldChange[] changes)
    {
        var trail = StoredTrail.Of(_actor);
        return new()
        {
            Version = trail.Version,
            At = PolicyHost.Of(_table.Call.Db).Clock.GetUtcNow().UtcDateTime,
            RowType = row.Type,
            RowKey = row.Key,
            Access = Erase,
            SystemReason = _actor.SystemReason,
            Trail = trail.ToText(),
            TraceId = Activity.Current?.TraceId.ToString(),
            Changes = JsonSerializer.Serialize(changes),
        };
    }
}

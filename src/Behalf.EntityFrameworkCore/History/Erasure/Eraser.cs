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

    // An entry names up to three people, whose erasures may all run at once.
    private const int Attempts = 4;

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

        if (parts.GapBelow(root) is { } gap)
        {
            throw new InvalidOperationException($"The history of a {root.ShortName()} cannot be erased whole: {gap}");
        }

        // A part's remains lead to its own parts, so all are found before any is erased.
        string[] spellings = await _table.SpellingsAsync(key).ConfigureAwait(false);
        List<long> ids = await parts.IdsAsync(root, spellings).ConfigureAwait(false);
        if (type is not null)
        {
            IQueryable<HistoryRecord> own = _table.WithKeys(_table.OfType(_table.All, type), spellings).Single();
            var found = await _table.Call.ToListAsync(own.Select(record => new { record.Id, record.RowKey }))
                .ConfigureAwait(false);
            ids.AddRange(found.Where(record => spellings.Contains(record.RowKey)).Select(record => record.Id).Order());
        }

        await _editor.InsertAsync(EntryOf(new(type ?? root.ShortName(), spellings[0]))).ConfigureAwait(false);
        int erased = 0;

        // In this order, a repeat still finds each part by its deletion, and by those of the parts above it.
        foreach (long[] chunk in ids.Distinct().Chunk(Batch.LaterSize))
        {
            IQueryable<HistoryRecord> withValues = _table.All.Where(record => record.Access != Erase);
            List<HistoryRecord> records =
                await _table.WithIdsAsync(withValues, chunk).SingleAsync().ConfigureAwait(false);
            await _editor.UpdateAsync(
                records.OrderBy(record => Array.IndexOf(chunk, record.Id)),
                EraseValuesIn,
                [nameof(HistoryRecord.Changes), nameof(HistoryRecord.Remains)]).ConfigureAwait(false);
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
                await EraseFromAsync(theirs, person).ConfigureAwait(false);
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
            List<OldEntry> batch = await _table.Call.ToListAsync(old.Where(record => record.Id > after)
                .OrderBy(record => record.Id)
                .Select(record => new OldEntry(record.Id, record.Access, record.RowType, record.RowKey))
                .Take(Batch.LaterSize)).ConfigureAwait(false);
            if (batch.Count == 0)
            {
                return pruned;
            }

            long last = done = batch[^1].Id;
            long[] needed = await StillNeededAsync(batch, cutoff).ConfigureAwait(false);
            IQueryable<HistoryRecord> going = old.Where(record => record.Id > after && record.Id <= last);
            going = needed.Length == 0
                ? going
                : going.Where(record => !EF.MultipleParameters(needed).Contains(record.Id));
            await going.ExecuteDeleteAsync(cancellation).ConfigureAwait(false);
            pruned += batch.Count(record => record.Access != PartMark.Kind) - needed.Length;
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

    /// <summary>
    /// The deletions that come after an entry of their row that stays, as where two servers' clocks differ. Without its
    /// deletion, that entry would count as one of the next row with the key.
    /// </summary>
    private async Task<long[]> StillNeededAsync(List<OldEntry> batch, DateTime cutoff)
    {
        ILookup<RowName, long> deletions =
            batch.Where(entry => entry.Access == Access.Delete.Name).ToLookup(NameOf, entry => entry.Id);
        long last = batch[^1].Id;
        IQueryable<HistoryRecord> staying = _table.All.Where(record => record.Id < last && record.At >= cutoff);
        HashSet<long> needed = [];
        foreach (IQueryable<HistoryRecord> query in _table.WithKeys(staying, deletions.Select(row => row.Key.Key)))
        {
            List<OldEntry> entries = await _table.Call
                .ToListAsync(
                    query.Select(record => new OldEntry(record.Id, record.Access, record.RowType, record.RowKey)))
                .ConfigureAwait(false);
            needed.UnionWith(entries.SelectMany(entry => deletions[NameOf(entry)].Where(id => id > entry.Id)));
        }

        return [.. needed];
    }

    private RowName NameOf(OldEntry entry) => new(_table.Names.CurrentType(entry.RowType), entry.RowKey);

    /// <summary>
    /// An entry is stored only as it was read, or it could bring back a person who was erased meanwhile.
    /// </summary>
    private async Task EraseFromAsync(List<HistoryRecord> records, Person person)
    {
        for (int attempt = 0; records.Count > 0; attempt++)
        {
            if (attempt == Attempts)
            {
                throw new InvalidOperationException(
                    "The history table did not keep the erasure. Check for a trigger or a rule that guards it.");
            }

            await _editor.UpdateAsync(records, person.EraseFrom, Person.Columns, Person.NamingColumns)
                .ConfigureAwait(false);
            records = await _table.WithIdsAsync(_table.All, records.Select(record => record.Id))
                .SingleAsync()
                .ConfigureAwait(false);
            records = records.FindAll(person.IsIn);
        }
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

    private sealed record OldEntry(long Id, string Access, string RowType, string RowKey);
}

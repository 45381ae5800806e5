using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Reads the history table past every rule, and gives each entry the present name of its type.</summary>
internal sealed class HistoryTable
{
    public HistoryTable(DbCall call)
    {
        Call = call;
        Rules = ModelRules.Of(call.Db);
        Entity = call.Db.Model.FindEntityType(typeof(HistoryRecord))
            ?? throw new InvalidOperationException(
                $"No type of {call.Db.GetType().Name} keeps history. Add KeepHistory() to a policy.");
        Rows = new(new(call, Rules, forSave: false));
        All = call.Db.Set<HistoryRecord>().AsNoTracking().IgnoreQueryFilters().WithoutScope();
    }

    public DbCall Call { get; }

    public ModelRules Rules { get; }

    public IEntityType Entity { get; }

    /// <summary>The rows that the entries are about.</summary>
    public StoredRows Rows { get; }

    /// <summary>Every row of the table, the marks of parts too.</summary>
    public IQueryable<HistoryRecord> All { get; }

    public FormerNames Names => Rules.FormerNames;

    /// <summary>The key of a row, or of a stub that stands for it.</summary>
    public static RowKey KeyOf(DbContext db, object row, bool mustKeepHistory = true)
    {
        ArgumentNullException.ThrowIfNull(row);
        EntityEntry entry = db.Entry(row);
        if (entry.Metadata.FindPrimaryKey() is not { } key
            || (mustKeepHistory && !ModelRules.Of(db).KeepsHistoryBelow(entry.Metadata)))
        {
            throw NoHistory(entry.Metadata);
        }

        return RowKey.Of(key, part => entry.Property(part).CurrentValue);
    }

    public static InvalidOperationException NoHistory(IEntityType entity) =>
        new($"{entity.ShortName()} keeps no history. Add KeepHistory() to its policy.");

    /// <summary>
    /// Version 0.1 recorded a time in a key with all its digits, also where the column drops the last.
    /// </summary>
    public static IEnumerable<RowKey> WithDroppedDigit(ProtectedType type, RowKey key)
    {
        int part = Array.FindIndex(key.Values, value => value is DateTime time && time < DateTime.MaxValue.Date);
        RowKey Later(int ticks) => new(
            key.Key,
            [.. key.Values.Select((value, place) => place == part ? ((DateTime)value!).AddTicks(ticks) : value)]);

        return part >= 0 && type.Shortened(Later(1)) == key ? Enumerable.Range(0, 10).Select(Later) : [key];
    }

    /// <summary>The hierarchy that has this name now, if it keeps history.</summary>
    public IEntityType? RootNamed(string type) => Rules.HistoryNameOf.FirstOrDefault(root => root.Value == type).Key;

    /// <summary>Keeps the entries of a hierarchy, under any of its names. A suffix finds its marks instead.</summary>
    public IQueryable<HistoryRecord> OfType(IQueryable<HistoryRecord> records, string type, string suffix = "")
    {
        string[] names = Array.ConvertAll(Names.SpellingsOfType(type), name => name + suffix);
        string only = names[0];
        return names.Length == 1
            ? records.Where(record => record.RowType == only)
            : records.Where(record => EF.MultipleParameters(names).Contains(record.RowType));
    }

    /// <summary>
    /// The queries that together keep the entries with these keys. The column's collation may let others through.
    /// </summary>
    public IEnumerable<IQueryable<HistoryRecord>> WithKeys(IQueryable<HistoryRecord> records, IEnumerable<string> keys)
    {
        bool isOneParameter = Rules.Dialect.Queries.ListMode(typeof(string)) == ParameterTranslationMode.Parameter;
        foreach (string[] chunk in keys.Chunk(isOneParameter ? 10_000 : Rules.Dialect.MaxParameters / 2))
        {
            string first = chunk[0];
            yield return chunk switch
            {
                [_] => records.Where(record => record.RowKey == first),
                _ when isOneParameter => records.Where(record => EF.Parameter(chunk).Contains(record.RowKey)),
                _ => records.Where(record => EF.MultipleParameters(chunk).Contains(record.RowKey)),
            };
        }
    }

    public async Task<List<HistoryRecord>> ReadAsync(IQueryable<HistoryRecord> query)
    {
        List<HistoryRecord> records = await Call.ToListAsync(query).ConfigureAwait(false);
        records.ForEach(record => record.RowType = Names.CurrentType(record.RowType));
        return records;
    }

    /// <summary>
    /// The entries with these ids, newest first, in as many queries as the caller goes on asking for.
    /// </summary>
    public async IAsyncEnumerable<List<HistoryRecord>> WithIdsAsync(
        IQueryable<HistoryRecord> records, IEnumerable<long> ids)
    {
        foreach (long[] chunk in ids.OrderDescending().Chunk(Batch.LaterSize))
        {
            ParameterExpression entry = Parameter(typeof(HistoryRecord), "entry");
            Expression isAmong =
                KeyMatch.IsAmong(Rules.Dialect, Property(entry, nameof(HistoryRecord.Id)), chunk.Cast<object>());
            yield return await ReadAsync(
                records.Where(Lambda<Func<HistoryRecord, bool>>(isAmong, entry)).OrderByDescending(record => record.Id))
                .ConfigureAwait(false);
        }
    }

    /// <summary>
    /// The texts under which a row's entries may be: its key as stored now, as given, and as a column would cut it
    /// or has cut it.
    /// </summary>
    public async Task<string[]> SpellingsAsync(RowKey key)
    {
        if (RowKey.IsExact(key.Key))
        {
            return [key.ToText()];
        }

        IEntityType root = key.Key.DeclaringEntityType;
        ProtectedType type = Rules.ForReading(root);
        Dictionary<RowKey, RowKey> stored = await Rows.KeysAsStoredAsync(root, [key]).ConfigureAwait(false);
        IEnumerable<RowKey> spellings = stored.Values.Append(key).Concat(WithDroppedDigit(type, type.Shortened(key)));
        return [.. spellings.Select(spelling => spelling.ToText()).Distinct()];
    }
}

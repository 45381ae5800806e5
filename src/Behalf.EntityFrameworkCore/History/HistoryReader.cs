using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Reads history newest first, and keeps the entries and fields that the current actor may see.</summary>
internal sealed class HistoryReader(Session session)
{
    private readonly ModelRules _rules = ModelRules.Of(session.Db);

    public IQueryable<HistoryRecord> All { get; } = session.Db.Model.FindEntityType(typeof(HistoryRecord)) is null
        ? throw new InvalidOperationException($"No type of {session.Db.GetType().Name} keeps history. Add KeepHistory() to a policy.")
        : session.Db.Set<HistoryRecord>().AsNoTracking().IgnoreQueryFilters().WithoutScope();

    private Dictionary<string, IEntityType> Roots =>
        field ??= _rules.Types.Where(type => type.KeepsHistory).Select(type => type.Entity.GetRootType()).Distinct().ToDictionary(HistoryText.TypeName);

    /// <summary>Spares <see cref="PageAsync"/> the entries of other people's rows, as far as SQL can spell their keys.</summary>
    public IQueryable<HistoryRecord> OfReadableRows()
    {
        IQueryable<HistoryRecord> all = All;
        Expression<Func<HistoryRecord, bool>> deleted = record =>
            all.Any(last => last.RowType == record.RowType && last.RowKey == record.RowKey && last.Id >= record.Id && last.Remains != null);
        ParameterExpression entry = deleted.Parameters[0];
        return Current.State == ActorState.System ? all : all.Where(Lambda<Func<HistoryRecord, bool>>(
            OrElse(Roots.Select(Expression (root) => AndAlso(Equal(Property(entry, nameof(HistoryRecord.RowType)), Constant(root.Key)), IsReadable(root.Value, entry))).Aggregate(OrElse), deleted.Body),
            entry));
    }

    public async Task<IReadOnlyList<HistoryEntry>> PageAsync(IQueryable<HistoryRecord> records, long before, int pageSize)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        ActorSnapshot actor = Current.Require(typeof(HistoryEntry));
        IQueryable<HistoryRecord> all = All;
        List<HistoryEntry> page = [];
        for (int size = pageSize; ; size = Math.Max(size, 500))
        {
            // A key can be used again, so each entry is judged by the row of its own time: the one that the next deletion removed, or else today's.
            List<Found> found = await session.ToListAsync(records.Where(record => record.Id < before).OrderByDescending(record => record.Id).Take(size).Select(record => new Found(
                record,
                all.Where(later => later.RowType == record.RowType && later.RowKey == record.RowKey && later.Id >= record.Id
                        && (later.Access == "delete" || (later.Access == "create" && later.Id > record.Id)))
                    .OrderBy(later => later.Id).Select(later => (long?)later.Id).FirstOrDefault()))).ConfigureAwait(false);
            page.AddRange(actor.IsSystem ? found.Select(item => new HistoryEntry(item.Record, _ => true)) : await VisibleAsync(found, actor.Actor).ConfigureAwait(false));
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
            foreach ((RowKey key, bool[] holds) in await StoredRows.JudgeAsync(session, type, keys).ConfigureAwait(false))
            {
                rows[key] = new(type, rule => holds[rule]);
            }
        }

        return rows;
    }

    private async Task<IEnumerable<HistoryEntry>> VisibleAsync(List<Found> found, IActor? actor)
    {
        long[] endIds = [.. found.Select(item => item.End).OfType<long>().Distinct()];
        Dictionary<long, RowEnd> ends = endIds.Length == 0 ? [] : (await session.ToListAsync(
            All.Where(record => EF.Parameter(endIds).Contains(record.Id)).Select(record => new RowEnd(record.Id, record.At, record.Remains))).ConfigureAwait(false)).ToDictionary(end => end.Id);
        var deleted = new DeletedRows(session, this, _rules, actor);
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

    private Expression IsReadable(IEntityType root, ParameterExpression entry)
    {
        if (root.FindPrimaryKey()!.Properties is not [var key] || key.GetValueConverter() is not null || (key.ClrType != typeof(int) && key.ClrType != typeof(long) && key.ClrType != typeof(Guid)))
        {
            return Constant(true);
        }

        ParameterExpression row = Parameter(root.ClrType, "row");
        System.Reflection.MethodInfo concat = ((Func<string, string, string>)string.Concat).Method;
        Expression text = Add(Add(Constant("[\""), Call(Call(Column.Read(row, key), nameof(ToString), null), nameof(string.ToLower), null), concat), Constant("\"]"), concat);
        Expression readable = RuleMarkers.Where(new EntityQueryRootExpression(session.Db.GetService<IAsyncQueryProvider>(), root), subject => RuleMarkers.AllowsCall(subject, Access.Read));
        return Call(
            typeof(Queryable),
            nameof(Queryable.Contains),
            [typeof(string)],
            Call(typeof(Queryable), nameof(Queryable.Select), [row.Type, typeof(string)], readable, Quote(Lambda(text, row))),
            Property(entry, nameof(HistoryRecord.RowKey)));
    }

    /// <summary>An entry, and the id of the one that ended its row's life, if any has.</summary>
    private sealed record Found(HistoryRecord Record, long? End);
}

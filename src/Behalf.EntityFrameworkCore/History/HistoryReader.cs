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
                    .OrderBy(later => later.Id).Select(later => later.Remains ?? "").FirstOrDefault()))).ConfigureAwait(false);
            page.AddRange(actor.IsSystem ? found.Select(item => new HistoryEntry(item.Record, _ => true)) : await VisibleAsync(found, actor.Actor).ConfigureAwait(false));
            if (page.Count >= pageSize || found.Count < size)
            {
                return [.. page.Take(pageSize)];
            }

            before = found[^1].Record.Id;
        }
    }

    /// <summary>The type and the rule outcomes of each stored row among these keys.</summary>
    public async Task<Dictionary<RowKey, (ProtectedType Type, Func<int, bool?> Holds)>> JudgeAsync(IEntityType root, RowKey[] keys)
    {
        Dictionary<RowKey, (ProtectedType, Func<int, bool?>)> rows = [];
        foreach (ProtectedType type in _rules.Below(root).TakeWhile(_ => rows.Count < keys.Length))
        {
            foreach ((RowKey key, bool[] holds) in await StoredRows.JudgeAsync(session, type, keys).ConfigureAwait(false))
            {
                rows[key] = (type, rule => holds[rule]);
            }
        }

        return rows;
    }

    private async Task<IEnumerable<HistoryEntry>> VisibleAsync(List<Found> found, IActor? actor)
    {
        List<HistoryEntry> visible = [];
        foreach (IGrouping<string, Found> group in found.GroupBy(item => item.Record.RowType).Where(group => Roots.ContainsKey(group.Key)))
        {
            IEntityType root = Roots[group.Key];
            Dictionary<string, RowKey?> keys = group.Where(item => item.Remains is null).Select(item => item.Record.RowKey).Distinct()
                .ToDictionary(text => text, text => HistoryText.ParseKey(root.FindPrimaryKey()!, text));
            Dictionary<RowKey, (ProtectedType Type, Func<int, bool?> Holds)> stored = await JudgeAsync(root, [.. keys.Values.OfType<RowKey>()]).ConfigureAwait(false);
            foreach ((HistoryRecord record, string? remains) in group)
            {
                (ProtectedType Type, Func<int, bool?> Holds)? row = remains is { Length: > 0 } ? Remains.Judge(remains, root, _rules, actor)
                    : remains is null && keys[record.RowKey] is { } key && stored.TryGetValue(key, out (ProtectedType, Func<int, bool?>) today) ? today
                    : null;
                if (row is var (type, holds) && type.Rules.Judge(Access.Read, holds).Allowed == true)
                {
                    visible.Add(new(record, field => type.Rules.JudgeField(RuleKind.ReadableIf, field, holds).Allowed == true));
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

    /// <summary>An entry, and the remains of its row: null while the row lives, and empty if it went without a trace.</summary>
    private sealed record Found(HistoryRecord Record, string? Remains);
}

using System.Linq.Expressions;
using System.Reflection;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Lists the entries that an actor might be allowed to see, newest first: those of readable rows, as far as SQL can
/// spell their keys, and those of deleted rows. The reader still judges each.
/// </summary>
/// <remarks>
/// Deletions are found by a join. A subquery for each entry would take quadratic time on a long history.
/// </remarks>
internal sealed class Feed(DbCall call, ModelRules rules, IQueryable<HistoryRecord> all)
{
    private static readonly Type[] SpelledKeys = [typeof(int), typeof(long), typeof(Guid)];
    private static readonly MethodInfo Concat = ((Func<string, string, string>)string.Concat).Method;

    // The ids alone, because the stretch between two readable entries can be long.
    private readonly SortedSet<long> _ofDeletedRows = [];
    private long? _firstFromId;
    private long _searchedFromId;

    public async IAsyncEnumerable<List<HistoryRecord>> BatchesAsync(long before, int pageSize)
    {
        _searchedFromId = before;
        await foreach (Batch live in Batch.AllAsync(call, OfReadableRows(), before, pageSize).ConfigureAwait(false))
        {
            await FindEntriesOfDeletedRowsAsync(live.FromId).ConfigureAwait(false);
            HashSet<long> ids =
            [
                .. _ofDeletedRows.GetViewBetween(live.FromId, live.BeforeId - 1),
                .. live.Records.Select(record => record.Id),
            ];
            if (ids.Count == live.Records.Count)
            {
                yield return live.Records;
                continue;
            }

            await foreach (List<HistoryRecord> chunk in all.WithIdsAsync(call, ids).ConfigureAwait(false))
            {
                yield return chunk;
            }
        }
    }

    private IQueryable<HistoryRecord> OfReadableRows()
    {
        ParameterExpression entry = Parameter(typeof(HistoryRecord), "entry");
        Expression rowType = Property(entry, nameof(HistoryRecord.RowType));

        // Deletions are wanted anyway. Beside an OR, PostgreSQL hashes the readable keys, and does not scan them for
        // each entry.
        Expression isDeletion =
            NotEqual(Property(entry, nameof(HistoryRecord.Remains)), Constant(null, typeof(string)));
        Expression isReadable = rules.HistoryNameOf
            .Select(root => AndAlso(Equal(rowType, Constant(root.Value)), MayBeReadable(call.Db, root.Key, entry)))
            .Aggregate<Expression, Expression>(isDeletion, OrElse);
        return all.Where(Lambda<Func<HistoryRecord, bool>>(isReadable, entry));
    }

    /// <summary>Each search passes all later entries, so each reaches at least twice as far back as the last.</summary>
    private async Task FindEntriesOfDeletedRowsAsync(long neededFromId)
    {
        if (neededFromId >= _searchedFromId)
        {
            return;
        }

        long beforeId = _searchedFromId;
        long fromId = _firstFromId is { } first ? Math.Min(neededFromId, beforeId - (first - beforeId)) : neededFromId;
        IQueryable<long> ids = all.Where(entry => entry.Id >= fromId && entry.Remains != null)
            .Select(deletion => new { deletion.RowType, deletion.RowKey })
            .Distinct()
            .Join(
                all.Where(entry => entry.Id >= fromId && entry.Id < beforeId),
                row => new { row.RowType, row.RowKey },
                entry => new { entry.RowType, entry.RowKey },
                (_, entry) => entry.Id);
        _ofDeletedRows.UnionWith(await call.ToListAsync(ids).ConfigureAwait(false));
        _firstFromId ??= fromId;
        _searchedFromId = fromId;
    }

    private static Expression MayBeReadable(DbContext db, IEntityType root, ParameterExpression entry)
    {
        bool isSpelled = root.FindPrimaryKey()?.Properties is [var only]
            && only.GetTypeMapping().Converter is null
            && SpelledKeys.Contains(only.ClrType);
        if (!isSpelled || root.GetDerivedTypesInclusive().Any(type => type.IsQueriedElsewhere()))
        {
            return Constant(true);
        }

        ParameterExpression row = Parameter(root.ClrType, "row");
        Expression key = MappedPath.Read(row, root.FindPrimaryKey()!.Properties[0]);
        Expression spelled = Call(Call(key, nameof(ToString), null), nameof(string.ToLower), null);
        Expression rowKey = Add(Add(Constant("[\""), spelled, Concat), Constant("\"]"), Concat);
        Expression rows = RuleMarkers.Where(
            new EntityQueryRootExpression(db.GetService<IAsyncQueryProvider>(), root),
            subject => RuleMarkers.AllowsCall(subject, Access.Read));
        Expression keys = Call(
            typeof(Queryable), nameof(Queryable.Select), [row.Type, typeof(string)], rows, Quote(Lambda(rowKey, row)));
        return Call(
            typeof(Queryable),
            nameof(Queryable.Contains),
            [typeof(string)],
            keys,
            Property(entry, nameof(HistoryRecord.RowKey)));
    }
}

using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>A row as the database holds it: each column, and the outcome of each rule for the current actor.</summary>
internal sealed record StoredRow(object?[] Values, bool[] Holds);

/// <summary>Reads rows by key, past every filter, for Behalf's own checks.</summary>
internal static class StoredRows
{
    private static readonly MethodInfo Query = typeof(StoredRows).GetMethod(nameof(Select), BindingFlags.NonPublic | BindingFlags.Static)!;

    public static async Task<Dictionary<RowKey, StoredRow>> ReadAsync(DbContext db, ProtectedType type, RowKey[] keys, bool async, CancellationToken cancellationToken)
    {
        ParameterExpression row = Parameter(type.Entity.ClrType, "row");
        IKey key = keys[0].Key;
        Expression[] projection =
        [
            .. type.Columns.Select(column => column.Read(row)),
            .. type.Rules.Rules.Select((_, rule) => Condition(RuleMarkers.HoldsCall(row, rule), Constant(1), Constant(0))),
        ];
        int[] keyColumns = [.. key.Properties.Select(type.IndexOf)];
        int width = type.Columns.Length;

        // A stored row of a subtype has rules that this type lacks, so it must not answer to a stub of this type.
        Expression exactly = type.Entity.GetDirectlyDerivedTypes().Aggregate(Matching(row, keys), (where, below) => AndAlso(where, Not(TypeIs(row, below.ClrType))));
        List<object?[]> found = await FetchAsync(db, row, exactly, projection, async, cancellationToken).ConfigureAwait(false);
        return found.ToDictionary(
            values => new RowKey(key, [.. keyColumns.Select(column => values[column])]),
            values => new StoredRow(values[..width], [.. values[width..].Select(holds => holds is 1)]));
    }

    /// <summary>Which of these keys name a row on which the current actor has the access.</summary>
    public static async Task<HashSet<RowKey>> AllowedAsync(DbContext db, IEntityType entity, RowKey[] keys, Access access, bool async, CancellationToken cancellationToken)
    {
        ParameterExpression row = Parameter(entity.ClrType, "row");
        IKey key = keys[0].Key;
        List<object?[]> found = await FetchAsync(
            db, row, AndAlso(Matching(row, keys), RuleMarkers.AllowsCall(row, access)), [.. key.Properties.Select(part => Column.Read(row, part))], async, cancellationToken).ConfigureAwait(false);
        return [.. found.Select(values => new RowKey(key, values))];
    }

    /// <summary>The query of one rule's outcome, for a trial translation.</summary>
    public static IQueryable Outcomes(DbContext db, ProtectedType type, int rule)
    {
        ParameterExpression row = Parameter(type.Entity.ClrType, "row");
        return (IQueryable)Query.MakeGenericMethod(row.Type).Invoke(null, [db, row, RuleMarkers.HoldsCall(row, rule), NewArrayInit(typeof(object), Convert(row, typeof(object)))])!;
    }

    /// <summary>Equality in a query, also for key types that define no operator.</summary>
    public static Expression AreEqual(Expression left, Expression right) =>
        Call(typeof(object), nameof(Equals), null, Convert(left, typeof(object)), Convert(right, typeof(object)));

    // A composite key matches part by part, which may fetch more rows than were asked for. Callers look theirs up.
    private static Expression Matching(Expression row, RowKey[] keys) => keys[0].Key.Properties.Select(Expression (part, i) =>
    {
        Array values = ActorParameters.ToArray(keys.Select(key => key.Values[i]).Distinct(), part.ClrType);
        object box = Activator.CreateInstance(typeof(StrongBox<>).MakeGenericType(values.GetType()), [values])!;
        Expression list = Call(typeof(EF), nameof(EF.Parameter), [values.GetType()], Field(Constant(box), nameof(StrongBox<>.Value)));
        return Call(typeof(Enumerable), nameof(Enumerable.Contains), [part.ClrType], list, Column.Read(row, part));
    }).Aggregate(AndAlso);

    private static async Task<List<object?[]>> FetchAsync(DbContext db, ParameterExpression row, Expression where, Expression[] columns, bool async, CancellationToken cancellationToken)
    {
        Expression values = NewArrayInit(typeof(object), columns.Select(column => Convert(column.To(column.Type.OrNull()), typeof(object))));
        var query = (IQueryable<object?[]>)Query.MakeGenericMethod(row.Type).Invoke(null, [db, row, where, values])!;
        return async ? await query.ToListAsync(cancellationToken).ConfigureAwait(false) : [.. query];
    }

    private static IQueryable<object?[]> Select<TRow>(DbContext db, ParameterExpression row, Expression where, Expression values)
        where TRow : class => db.Set<TRow>().AsNoTracking().IgnoreQueryFilters().IgnoreAutoIncludes().WithoutScope()
            .Where(Lambda<Func<TRow, bool>>(where, row)).Select(Lambda<Func<TRow, object?[]>>(values, row));
}

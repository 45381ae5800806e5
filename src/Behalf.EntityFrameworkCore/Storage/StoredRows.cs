using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>A row as the database holds it: each column, the text of each embedded field, and the outcome of each rule for the current actor.</summary>
internal sealed record StoredRow(object?[] Values, string?[] Embedded, bool[] Holds);

/// <summary>Reads rows by key, past every filter, for Behalf's own checks.</summary>
internal static class StoredRows
{
    /// <summary>
    /// The rows of exactly this type. A stored row of a subtype has rules that this type lacks, so it must not answer to a stub of this type.
    /// </summary>
    public static Task<Dictionary<RowKey, StoredRow>> ReadAsync(DbCall call, ProtectedType type, RowKey[] keys) =>
        ReadAsync(call, type, WithKeys(call.Db, type.Entity, keys));

    public static Task<Dictionary<RowKey, StoredRow>> ReadChildrenAsync(DbCall call, ProtectedType type, IForeignKey key, RowKey[] parents) =>
        ReadAsync(call, type, Matching(call.Db, type.Entity, key.Properties, parents));

    /// <summary>Only the outcome of each rule, on the rows of exactly this type.</summary>
    public static async Task<Dictionary<RowKey, bool[]>> JudgeAsync(DbCall call, ProtectedType type, RowKey[] keys)
    {
        IKey key = keys[0].Key;
        List<object?[]> found = await call.ToListAsync(Select(
            call.Db, OfExactType(type.Entity, WithKeys(call.Db, type.Entity, keys)),
            row => [.. key.Properties.Select(part => Column.Read(row, part)), .. Outcomes(type, row)])).ConfigureAwait(false);
        return found.ToDictionary(values => new RowKey(key, values[..key.Properties.Count]), values => Holds(values, key.Properties.Count));
    }

    /// <summary>Which of these keys name a row that passes a test.</summary>
    public static async Task<HashSet<RowKey>> PassingAsync(DbCall call, IEntityType entity, RowKey[] keys, Func<Expression, Expression> test) =>
        await KeysAsync(call, RuleMarkers.Where(WithKeys(call.Db, entity, keys), test), keys[0].Key).ConfigureAwait(false);

    public static async Task<HashSet<RowKey>> KeysAsync(DbCall call, Expression rows, IKey key) =>
        [.. (await call.ToListAsync(Select(call.Db, rows, row => key.Properties.Select(part => Column.Read(row, part)))).ConfigureAwait(false))
            .Select(values => new RowKey(key, values))];

    public static Expression All(DbContext db, IEntityType entity) => Unfiltered(new EntityQueryRootExpression(db.GetService<IAsyncQueryProvider>(), entity));

    public static Expression Unfiltered(Expression table)
    {
        Type[] row = [RuleMarkers.ItemType(table)];
        Expression Apply(Expression source, string method) => Call(typeof(EntityFrameworkQueryableExtensions), method, row, source);
        table = Apply(Apply(table, nameof(EntityFrameworkQueryableExtensions.AsNoTracking)), nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters));
        return Call(typeof(RuleMarkers), nameof(RuleMarkers.Unscoped), row, Apply(table, nameof(EntityFrameworkQueryableExtensions.IgnoreAutoIncludes)));
    }

    /// <summary>A composite key matches part by part, which may fetch more rows than were asked for. Callers look theirs up.</summary>
    public static Expression WithKeys(DbContext db, IEntityType entity, RowKey[] keys) => Matching(db, entity, keys[0].Key.Properties, keys);

    public static IQueryable<object?[]> Select(DbContext db, Expression rows, Func<Expression, IEnumerable<Expression>> columns)
    {
        ParameterExpression row = Parameter(RuleMarkers.ItemType(rows), "row");
        Expression values = NewArrayInit(typeof(object), columns(row).Select(column => Convert(column.To(column.Type.OrNull()), typeof(object))));
        return db.GetService<IAsyncQueryProvider>().CreateQuery<object?[]>(
            Call(typeof(Queryable), nameof(Queryable.Select), [row.Type, typeof(object[])], rows, Quote(Lambda(values, row))));
    }

    /// <summary>A rule's outcome as a column: 1 where it holds.</summary>
    public static Expression Outcome(Expression row, IEntityType entity, int rule) =>
        Condition(RuleMarkers.HoldsCall(row, entity, rule), Constant(1), Constant(0));

    /// <summary>Equality in a query, also for key types that define no operator.</summary>
    public static Expression AreEqual(Expression left, Expression right) =>
        Call(typeof(object), nameof(Equals), null, Convert(left, typeof(object)), Convert(right, typeof(object)));

    private static async Task<Dictionary<RowKey, StoredRow>> ReadAsync(DbCall call, ProtectedType type, Expression rows)
    {
        IKey key = type.Entity.FindPrimaryKey()!;
        int[] keyColumns = [.. key.Properties.Select(type.IndexOf)];
        (int columns, int fields) = (type.Columns.Length, type.Columns.Length + type.Embedded.Length);
        List<object?[]> found = await call.ToListAsync(Select(
            call.Db,
            OfExactType(type.Entity, rows),
            row => [.. type.Columns.Select(column => column.Read(row)), .. type.Embedded.Select(field => field.Read(row)),
                .. Outcomes(type, row)])).ConfigureAwait(false);
        return found.ToDictionary(
            values => new RowKey(key, [.. keyColumns.Select(column => values[column])]),
            values => new StoredRow(values[..columns], [.. type.Embedded.Select((field, i) => field.Text(values[columns + i]))], Holds(values, fields)));
    }

    private static Expression Matching(DbContext db, IEntityType entity, IReadOnlyList<IProperty> parts, RowKey[] keys) => RuleMarkers.Where(
        All(db, entity), row => parts.Select(Expression (part, i) => IsAmong(row, part, keys.Select(key => key.Values[i]))).Aggregate(AndAlso));

    private static MethodCallExpression IsAmong(Expression row, IProperty part, IEnumerable<object?> keys)
    {
        Array values = ActorParameters.ToArray(keys.Distinct(), part.ClrType);
        object box = Activator.CreateInstance(typeof(StrongBox<>).MakeGenericType(values.GetType()), [values])!;
        Expression list = Field(Constant(box), nameof(StrongBox<>.Value));

        // As one parameter, the list leaves the SQL the same for any length. But SQLite takes it as JSON, which spells a time of day differently.
        bool isTimeOfDay = part.ClrType.OrNull() == typeof(TimeOnly?) || part.ClrType.OrNull() == typeof(TimeSpan?);
        list = isTimeOfDay ? list : Call(typeof(EF), nameof(EF.Parameter), [values.GetType()], list);
        return Call(typeof(Enumerable), nameof(Enumerable.Contains), [part.ClrType], list, Column.Read(row, part));
    }

    private static Expression OfExactType(IEntityType entity, Expression all) =>
        entity.GetDirectlyDerivedTypes().Aggregate(all, (rows, below) => RuleMarkers.Where(rows, row => Not(TypeIs(row, below.ClrType))));

    private static IEnumerable<Expression> Outcomes(ProtectedType type, Expression row) =>
        type.Rules.Rules.Select((_, rule) => Outcome(row, type.Entity, rule));

    private static bool[] Holds(object?[] values, int from) => [.. values.Skip(from).Select(holds => holds is 1)];
}

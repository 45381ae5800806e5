using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The pieces of Behalf's own queries, which read past every filter and track nothing.</summary>
internal static class QueryParts
{
    public static Expression AllRows(DbContext db, IEntityType entity) =>
        Unfiltered(new EntityQueryRootExpression(db.GetService<IAsyncQueryProvider>(), entity));

    public static Expression Unfiltered(Expression table)
    {
        Type[] row = [RuleMarkers.ItemType(table)];
        Type methods = typeof(EntityFrameworkQueryableExtensions);
        table = Call(methods, nameof(EntityFrameworkQueryableExtensions.AsNoTracking), row, table);
        table = Call(methods, nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters), row, table);
        table = Call(methods, nameof(EntityFrameworkQueryableExtensions.IgnoreAutoIncludes), row, table);
        return Call(typeof(RuleMarkers), nameof(RuleMarkers.Unscoped), row, table);
    }

    public static IQueryable<object?[]> Select(
        DbContext db, Expression rows, Func<Expression, IEnumerable<Expression>> columns, int? limit = null)
    {
        static Expression Boxed(Expression column) => Convert(column.To(column.Type.OrNull()), typeof(object));

        ParameterExpression row = Parameter(RuleMarkers.ItemType(rows), "row");
        if (limit is not null)
        {
            // Any rows will do, and without an order EF Core would warn.
            rows = Call(
                typeof(Queryable),
                nameof(Queryable.OrderBy),
                [row.Type, typeof(int)],
                rows,
                Quote(Lambda(Constant(0), row)));
            rows = Call(typeof(Queryable), nameof(Queryable.Take), [row.Type], rows, Constant(limit.Value));
        }

        Expression values = Quote(Lambda(NewArrayInit(typeof(object), columns(row).Select(Boxed)), row));
        Expression query =
            Call(typeof(Queryable), nameof(Queryable.Select), [row.Type, typeof(object[])], rows, values);
        return db.GetService<IAsyncQueryProvider>().CreateQuery<object?[]>(query);
    }

    /// <summary>A test as a column: 1 where it holds.</summary>
    public static Expression AsNumber(Expression test) => Condition(test, Constant(1), Constant(0));

    /// <summary>Equality in a query, also for key types that define no operator.</summary>
    public static Expression AreEqual(Expression left, Expression right) =>
        Call(typeof(object), nameof(Equals), null, Convert(left, typeof(object)), Convert(right, typeof(object)));
}

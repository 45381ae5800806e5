using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.AspNetCore.EntityFrameworkCore.Columns;

/// <summary>Queries of a type that is known only from the model. The rules scope them as they do any other.</summary>
internal static class UntypedQueries
{
    public static IQueryable RowsOf(this IAsyncQueryProvider provider, IEntityType entity) =>
        provider.CreateQuery(new EntityQueryRootExpression(provider, entity));

    public static IQueryable WithKeyAmong(this IQueryable rows, IProperty key, IReadOnlyList<object> values)
    {
        ParameterExpression row = Expression.Parameter(rows.ElementType, "row");
        LambdaExpression test = Expression.Lambda(SqlParameters.Among(MappedPath.Read(row, key), values), row);
        return rows.Then(typeof(Queryable), nameof(Queryable.Where), test);
    }

    public static IQueryable FirstByKey(this IQueryable rows, IProperty key, int count)
    {
        ParameterExpression row = Expression.Parameter(rows.ElementType, "row");
        LambdaExpression order = Expression.Lambda(MappedPath.Read(row, key), row);
        IQueryable sorted = rows.Provider.CreateQuery(Expression.Call(
            typeof(Queryable), nameof(Queryable.OrderBy), [rows.ElementType, key.ClrType], rows.Expression, order));
        return sorted.Then(typeof(Queryable), nameof(Queryable.Take), Expression.Constant(count));
    }

    public static Task<List<object>> ListAsync(this IQueryable rows, bool tracked, CancellationToken cancellationToken)
    {
        string tracking = tracked
            ? nameof(EntityFrameworkQueryableExtensions.AsTracking)
            : nameof(EntityFrameworkQueryableExtensions.AsNoTracking);
        return ((IQueryable<object>)rows.Then(typeof(EntityFrameworkQueryableExtensions), tracking))
            .ToListAsync(cancellationToken);
    }

    private static IQueryable Then(this IQueryable rows, Type owner, string method, params Expression[] arguments) =>
        rows.Provider.CreateQuery(Expression.Call(owner, method, [rows.ElementType], [rows.Expression, .. arguments]));
}

using System.Diagnostics;
using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Calls that stand in a query until <see cref="ScopingPreprocessor"/> replaces them. They never run.
/// </summary>
internal static class RuleMarkers
{
    public static bool Allows(object row, string access) => throw new UnreachableException();

    public static bool AllowsUpdateOf(object row, string[] fields) => throw new UnreachableException();

    public static bool Holds(object row, string entity, int rule) => throw new UnreachableException();

    public static bool PartHolds(object row, string entity, int rule, int part) => throw new UnreachableException();

    public static bool FieldAllows(object row, RuleKind kind, string field) => throw new UnreachableException();

    /// <summary>Lifts the default scope from one of Behalf's own queries.</summary>
    public static IQueryable<T> Unscoped<T>(IQueryable<T> source) => throw new UnreachableException();

    public static Expression AllowsCall(Expression row, Access access) => CallTo(Allows, row, access.Name);

    public static Expression UpdateCall(Expression row, string[] fields) => CallTo(AllowsUpdateOf, row, [fields]);

    public static Expression HoldsCall(Expression row, MappedRule rule) =>
        CallTo(Holds, row, rule.Type.Entity.Name, rule.Ordinal);

    public static Expression PartCall(Expression row, MappedRule rule, int part) =>
        CallTo(PartHolds, row, rule.Type.Entity.Name, rule.Ordinal, part);

    public static Expression FieldCall(Expression row, RuleKind kind, string field) =>
        CallTo(FieldAllows, row, kind, field);

    public static IQueryable<T> WithoutScope<T>(this IQueryable<T> source) =>
        source.Provider.CreateQuery<T>(CallTo(Unscoped<T>, source.Expression));

    public static bool IsUnscoped(Expression node) =>
        node is MethodCallExpression { Method.Name: nameof(Unscoped) } call
        && call.Method.DeclaringType == typeof(RuleMarkers);

    public static bool IsAccessTest(Expression quoted) =>
        quoted is UnaryExpression { Operand: LambdaExpression { Body: MethodCallExpression call } }
        && call.Method.DeclaringType == typeof(RuleMarkers) && call.Method.Name == nameof(Allows);

    /// <summary>
    /// Takes out the mark of Behalf's own queries, and turns an AllowedTo that never ran, as in a compiled query or a
    /// subquery, into its marker.
    /// </summary>
    public static Expression Normalize(Expression node)
    {
        if (node is not MethodCallExpression call)
        {
            return node;
        }

        if (IsUnscoped(call))
        {
            return call.Arguments[0];
        }

        if (!call.Method.IsDefined(typeof(AccessFilterAttribute), inherit: false))
        {
            return call;
        }

        return call.Arguments is [var rows, ConstantExpression { Value: Access access }]
            ? Where(rows, row => AllowsCall(row, access))
            : throw new InvalidOperationException(
                "The access of AllowedTo shapes the SQL, so it cannot be a compiled query's parameter. "
                + "Name it in the query.");
    }

    public static Expression Where(Expression source, Func<Expression, Expression> test) =>
        Apply(nameof(Queryable.Where), source, test);

    /// <summary>Calls a method of <see cref="Queryable"/> that takes a test.</summary>
    public static Expression Apply(string method, Expression source, Func<Expression, Expression> test)
    {
        ParameterExpression row = Expression.Parameter(ItemType(source), "row");
        Expression quoted = Expression.Quote(Expression.Lambda(test(row), row));
        return Expression.Call(typeof(Queryable), method, [row.Type], source, quoted);
    }

    public static Type ItemType(Expression source) => source.Type.GetGenericArguments()[0];

    private static MethodCallExpression CallTo(Delegate marker, Expression subject, params object[] constants) =>
        Expression.Call(marker.Method, [subject, .. constants.Select(Expression.Constant)]);
}

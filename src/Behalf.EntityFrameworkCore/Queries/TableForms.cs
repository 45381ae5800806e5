using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The forms that a table with its rules must take, so that the rest of one query means what it did.</summary>
internal sealed class TableForms(Expression query, bool writes)
{
    private static readonly string[] MakeDistinct = ["Distinct", "Union", "Intersect", "Except"];

    private readonly HashSet<Expression> _leftOfRightJoin = new(
        Operators(query, nameof(Queryable.RightJoin)).Select(FirstSource), ReferenceEqualityComparer.Instance);

    private readonly HashSet<Expression> _testedAfterJoin = new(
        writes || Operators(query, nameof(Queryable.RightJoin)).Any()
            ? []
            : Operators(query, nameof(Queryable.Join)).Select(PlainInnerOf).OfType<Expression>(),
        ReferenceEqualityComparer.Instance);

    /// <summary>Whether rules may join their parents.</summary>
    /// <remarks>
    /// SQLite cannot join in a DELETE. And EF Core counts a joined key as part of a row's identity, without which it
    /// cannot load the collections of distinct rows.
    /// </remarks>
    public bool MayJoin { get; } = !writes && !Operators(query, MakeDistinct).Any();

    /// <summary>Whether a table's rules come after the inner join that reads it, as they would by hand.</summary>
    /// <remarks>Before it they make a subquery, from which MariaDB cannot start if they search a collection.</remarks>
    public bool IsTestedAfterJoin(EntityQueryRootExpression table) => _testedAfterJoin.Contains(table);

    /// <summary>The table whose rules come right after this node, if any.</summary>
    public EntityQueryRootExpression? TestedAfter(Expression node) =>
        PlainInnerOf(node) is { } table && IsTestedAfterJoin(table) ? table : null;

    /// <summary>
    /// EF Core puts the condition of a right join's left side after the join, where it drops the unmatched rows.
    /// An offset keeps it in a subquery.
    /// </summary>
    public Expression InPlaceOf(EntityQueryRootExpression table, Expression readable)
    {
        if (!_leftOfRightJoin.Contains(table))
        {
            return readable;
        }

        Type row = table.EntityType.ClrType;
        Expression anyOrder = Quote(Lambda(Constant(true), Parameter(row, "row")));
        Expression ordered = Call(QueryableMethods.OrderBy.MakeGenericMethod(row, typeof(bool)), readable, anyOrder);
        return Call(QueryableMethods.Skip.MakeGenericMethod(row), ordered, Constant(0));
    }

    private static IEnumerable<MethodCallExpression> Operators(Expression query, params string[] names) => query.Nodes()
        .OfType<MethodCallExpression>()
        .Where(call => call.Method.DeclaringType == typeof(Queryable) && names.Contains(call.Method.Name));

    private static EntityQueryRootExpression? PlainInnerOf(Expression node) =>
        node is MethodCallExpression { Arguments: [_, var inner, _, _, var result] } join
        && join.Method.DeclaringType == typeof(Queryable) && join.Method.Name == nameof(Queryable.Join)
        && inner.GetType() == typeof(EntityQueryRootExpression) && RowOrigin.MakesPair(result)
            ? (EntityQueryRootExpression)inner
            : null;

    private static Expression FirstSource(Expression rows) =>
        rows is MethodCallExpression { Arguments: [var source, ..] } ? FirstSource(source) : rows;
}

using System.Linq.Expressions;
using Behalf.Rules;
using static System.Linq.Expressions.Expression;
using static Behalf.Conditions.ExpressionTrees;

namespace Behalf.Conditions;

/// <summary>Turns a search of the row's collection into Any, and a search of the actor's list into Contains.</summary>
internal static class ListForms
{
    /// <summary>
    /// <c>row.Items.Select(i => i.Id).Contains(x)</c> as <c>row.Items.Any(i => i.Id == x)</c>, and likewise for a list
    /// that another row may hold. Null for any other call.
    /// </summary>
    public static Expression? ContainsAsAny(MethodCallExpression call, RuleReads reads)
    {
        if (!call.IsLinq(nameof(Enumerable.Contains)) || call.Arguments is not [var source, var value]
            || !reads.Row(source) || !PlainForms.HasEquality(value.Type))
        {
            return null;
        }

        if (Step(source, nameof(Enumerable.Select)) is var (items, selector))
        {
            return Any(items, selector.Parameters[0], Equal(selector.Body, value));
        }

        ParameterExpression item = Parameter(value.Type, "item");
        bool mayBeOfAnotherRow = FieldPath.Of(source)?.Contains('.', StringComparison.Ordinal) == true;
        return mayBeOfAnotherRow ? Any(source, item, Equal(item, value)) : null;
    }

    /// <summary>
    /// <c>me.Seats.Any(s => s.Leads &amp;&amp; s.TeamId == row.TeamId)</c> as a Contains on a list that the app
    /// computes. Null unless exactly one equality joins the list to the row, in each alternative of the test.
    /// </summary>
    public static Expression? AnyAsContains(MethodCallExpression call, RuleReads reads)
    {
        if (!call.IsLinq("Any") || call.Arguments is not [var list, LambdaExpression test] || reads.Row(list))
        {
            return null;
        }

        // In the list that the app computes, nothing would settle what a pass that is not held means.
        if (PassReads.NeededBy(test).Count > 0)
        {
            return null;
        }

        ILookup<bool, Expression> byReadsRow = Conjuncts(test.Body).ToLookup(reads.Row);
        if (byReadsRow[true].ToArray() is [BinaryExpression { NodeType: ExpressionType.OrElse } either])
        {
            return EachAlternative(list, test.Parameters[0], [.. byReadsRow[false]], either, reads);
        }

        if (byReadsRow[true].ToArray() is not [BinaryExpression { NodeType: ExpressionType.Equal } join])
        {
            return null;
        }

        ParameterExpression item = test.Parameters[0];
        (Expression ofRow, Expression ofItem) = reads.Row(join.Left)
            ? InTypeOfColumn(join.Left, join.Right)
            : InTypeOfColumn(join.Right, join.Left);
        if (reads.Row(ofItem) || ofRow.Nodes().Contains(item) || ofRow.Type != ofItem.Type)
        {
            return null;
        }

        foreach (Expression filter in byReadsRow[false])
        {
            list = Linq(nameof(Enumerable.Where), [item.Type], list, Lambda(filter, item));
        }

        Expression sought = Linq(nameof(Enumerable.Select), [item.Type, ofItem.Type], list, Lambda(ofItem, item));
        return Linq(nameof(Enumerable.Contains), [ofRow.Type], sought, ofRow);
    }

    /// <summary>The source and lambda of a call to this LINQ method, or null for any other node.</summary>
    public static (Expression Items, LambdaExpression Lambda)? Step(Expression node, string method) =>
        node is MethodCallExpression { Arguments: [var items, LambdaExpression { Parameters.Count: 1 } lambda] } call
        && call.IsLinq(method)
            ? (items, lambda)
            : null;

    /// <summary><c>Any(a || b)</c> as <c>Any(a) || Any(b)</c>, if neither needs more than a Contains.</summary>
    private static BinaryExpression? EachAlternative(
        Expression list, ParameterExpression item, Expression[] filters, BinaryExpression either, RuleReads reads)
    {
        Expression? Search(Expression[] tests)
        {
            MethodCallExpression any = Any(list, item, tests.Aggregate(AndAlso));
            return reads.Row(any) ? AnyAsContains(any, reads) : any;
        }

        // C# reaches the second only where the first fails, as in g.Row == null || g.Row.Id == r.Id.
        Expression[] firstFails = reads.Row(either.Left) ? [] : [Not(either.Left)];
        return Search([.. filters, either.Left]) is { } first
            && Search([.. filters, .. firstFails, either.Right]) is { } second
                ? OrElse(first, second)
                : null;
    }

    // An enum or a nullable is compared through a conversion. The list takes the column's own type instead.
    private static (Expression OfRow, Expression OfItem) InTypeOfColumn(Expression ofRow, Expression ofItem)
    {
        if (ofRow is not UnaryExpression { NodeType: ExpressionType.Convert, Operand: var column })
        {
            return (ofRow, ofItem);
        }

        Type type = column.Type.OrNull();
        Type itemType = ((ofItem as UnaryExpression)?.Operand ?? ofItem).Type.OrNull();
        return type == itemType ? (column.To(type), ofItem.To(type)) : (ofRow, ofItem);
    }

    private static IEnumerable<Expression> Conjuncts(Expression test) =>
        test is BinaryExpression { NodeType: ExpressionType.AndAlso } both
            ? Conjuncts(both.Left).Concat(Conjuncts(both.Right))
            : [test];

    private static MethodCallExpression Any(Expression items, ParameterExpression item, Expression test) =>
        Linq(nameof(Enumerable.Any), [item.Type], items, Lambda(test, item));
}

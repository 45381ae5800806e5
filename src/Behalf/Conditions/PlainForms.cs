using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Rewrites the many ways to say one thing in C# into the few that <see cref="RuleParser"/> knows.</summary>
internal static class PlainForms
{
    public static Expression Of(Expression body) => body.Rewrite(node => node switch
    {
        // C# 14 binds array.Contains to a span, which a database cannot take; sets and lists bind to their own methods.
        MethodCallExpression
        {
            Method.Name: "Contains",
            Arguments: [MethodCallExpression { Method.Name: "op_Implicit", Type.IsByRefLike: true } span, var item, ..]
        } =>
            Linq(nameof(Enumerable.Contains), [item.Type], Of(span.Arguments[0]), Of(item)),
        MethodCallExpression { Method.Name: "Contains", Object: { } list, Arguments: [var item] }
            when list.Type != typeof(string) && list.Type.IsAssignableTo(typeof(IEnumerable<>).MakeGenericType(item.Type)) =>
            Linq(nameof(Enumerable.Contains), [item.Type], Of(list), Of(item)),
        MethodCallExpression { Method.Name: "Equals", Object: { } left, Arguments: [var right] } when AreComparable(left, Uncast(right)) =>
            Equal(Of(left), Of(Uncast(right))),
        MethodCallExpression { Method.Name: "StartsWith" or "EndsWith", Object: { } text, Arguments: [var letter] } call
            when letter.Type == typeof(char) && text.Type == typeof(string) =>
            Call(
                Of(text),
                call.Method.Name,
                null,
                letter is ConstantExpression { Value: char fixedLetter } ? Constant(fixedLetter.ToString()) : Call(letter, nameof(ToString), null)),
        MethodCallExpression { Method.Name: "Equals", Object: null, Arguments: [var left, var right] } when left.Type == typeof(string) =>
            Equal(Of(left), Of(right)),
        MethodCallExpression { Method.Name: "Any", Arguments: [var source, ..] } any
            when Step(source, nameof(Enumerable.Where)) is var (items, filter) => Of(Any(
            items,
            filter.Parameters[0],
            any.Arguments is [_, LambdaExpression test] ? AndAlso(filter.Body, test.Body.Replace(test.Parameters[0], filter.Parameters[0])) : filter.Body)),
        _ => null,
    });

    /// <summary><c>items.Select(i => i.Id).Contains(x)</c> as <c>items.Any(i => i.Id == x)</c>, and likewise for a list that another row may hold.</summary>
    public static Expression? ContainsAsAny(Expression node)
    {
        if (node is not MethodCallExpression { Method.Name: "Contains", Object: null, Arguments: [var source, var value] } || !AreComparable(value, value))
        {
            return null;
        }

        ParameterExpression item = Parameter(value.Type, "item");
        return Step(source, nameof(Enumerable.Select)) is var (items, selector) ? Of(Any(items, selector.Parameters[0], Equal(selector.Body, value)))
            : FieldPath.Of(source)?.Contains('.', StringComparison.Ordinal) == true ? Any(source, item, Equal(item, value))
            : null;
    }

    /// <summary>
    /// <c>list.Any(x => x.IsAdmin &amp;&amp; x.Id == row.Id)</c> as a Contains on a list that the app computes, where one equality joins the two.
    /// </summary>
    public static Expression? AnyAsContains(Expression list, LambdaExpression test, Func<Expression, bool> readsRow)
    {
        ParameterExpression item = test.Parameters[0];
        ILookup<bool, Expression> parts = Conjuncts(test.Body).ToLookup(readsRow);
        if (parts[true].ToArray() is not [BinaryExpression { NodeType: ExpressionType.Equal } join])
        {
            return null;
        }

        (Expression ofRow, Expression ofItem) = readsRow(join.Left) ? (join.Left, join.Right) : (join.Right, join.Left);
        if (ofRow is UnaryExpression { NodeType: ExpressionType.Convert } widened)
        {
            // An enum or a nullable is compared through a conversion. The list takes the column's own type instead.
            (ofRow, ofItem) = widened.Operand.Type.OrNull() == ((ofItem as UnaryExpression)?.Operand ?? ofItem).Type.OrNull()
                ? (widened.Operand.To(widened.Operand.Type.OrNull()), ofItem.To(widened.Operand.Type.OrNull()))
                : (ofRow, ofItem);
        }

        Expression kept = parts[false].Aggregate(list, (items, filter) => Linq(nameof(Enumerable.Where), [item.Type], items, Lambda(filter, item)));
        return readsRow(ofItem) || ofRow.Nodes().Contains(item) || ofRow.Type != ofItem.Type
            ? null
            : Linq(nameof(Enumerable.Contains), [ofRow.Type], Linq(nameof(Enumerable.Select), [item.Type, ofItem.Type], kept, Lambda(ofItem, item)), ofRow);
    }

    private static Expression Uncast(Expression value) => value is UnaryExpression { NodeType: ExpressionType.Convert } cast && cast.Type == typeof(object)
        ? cast.Operand
        : value;

    /// <summary>Whether an expression can say == of the two, which it cannot of a struct without the operator.</summary>
    private static bool AreComparable(Expression left, Expression right) => left.Type == right.Type
        && (Nullable.GetUnderlyingType(left.Type) ?? left.Type) is var type
        && (!type.IsValueType || type.IsPrimitive || type.IsEnum || type.GetMethod("op_Equality", [type, type]) is not null);

    private static IEnumerable<Expression> Conjuncts(Expression test) =>
        test is BinaryExpression { NodeType: ExpressionType.AndAlso } both ? Conjuncts(both.Left).Concat(Conjuncts(both.Right)) : [test];

    private static (Expression Items, LambdaExpression Lambda)? Step(Expression node, string method) =>
        node is MethodCallExpression { Arguments: [var items, LambdaExpression { Parameters.Count: 1 } lambda] } call
        && call.Method.Name == method && call.Method.DeclaringType == typeof(Enumerable) ? (items, lambda) : null;

    private static MethodCallExpression Any(Expression items, ParameterExpression item, Expression test) =>
        Linq(nameof(Enumerable.Any), [item.Type], items, Lambda(test, item));

    private static MethodCallExpression Linq(string method, Type[] types, params Expression[] arguments) => Call(typeof(Enumerable), method, types, arguments);
}

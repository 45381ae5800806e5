using System.Diagnostics;
using System.Linq.Expressions;

namespace Behalf.Rules;

/// <summary>The calls in a rule that stand for other rows, and never run.</summary>
internal static class RuleForms
{
    /// <summary>What a Follow has in the place of a navigation, where it names only the parent's type.</summary>
    public static LambdaExpression ParentByKey<TRow, TParent>()
        where TRow : class
    {
        Expression<Func<TRow, TParent>> parent = row => Parent<TParent>(row);
        return parent;
    }

    /// <summary>The type that such a Follow names, or null for any other rule.</summary>
    public static Type? ParentTypeOf(Rule rule) =>
        rule.Test.Body is MethodCallExpression call && call.Method.DeclaringType == typeof(RuleForms)
            ? call.Type
            : null;

    /// <summary>The T of <c>Rows&lt;T&gt;()</c>, or null for any other node.</summary>
    public static Type? TableReadBy(Expression node) =>
        node is MethodCallExpression { Method: { Name: "Rows" } method }
        && method.IsDefined(typeof(ReadsTableAttribute), inherit: false)
            ? method.GetGenericArguments()[0]
            : null;

    private static TParent Parent<TParent>(object row) => throw new UnreachableException();
}

/// <summary>Marks the method by which a policy names a table.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ReadsTableAttribute : Attribute;

using System.Linq.Expressions;

namespace Behalf;

/// <summary>Searches and rewrites expression trees.</summary>
internal static class Trees
{
    /// <summary>Replaces, from the top down, each node for which <paramref name="replace"/> returns another.</summary>
    public static Expression Rewrite(this Expression tree, Func<Expression, Expression?> replace) => new Rewriter(replace).Visit(tree);

    public static Expression Replace(this Expression tree, Expression old, Expression replacement) => tree.Rewrite(node => node == old ? replacement : null);

    public static List<Expression> Nodes(this Expression tree)
    {
        List<Expression> nodes = [];
        tree.Rewrite(node =>
        {
            nodes.Add(node);
            return null;
        });
        return nodes;
    }

    public static Type OrNull(this Type type) =>
        type.IsValueType && Nullable.GetUnderlyingType(type) is null ? typeof(Nullable<>).MakeGenericType(type) : type;

    public static Expression To(this Expression value, Type type) => value.Type == type ? value : Expression.Convert(value, type);

    private sealed class Rewriter(Func<Expression, Expression?> replace) : ExpressionVisitor
    {
        [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(node))]
        public override Expression? Visit(Expression? node) => node is null ? null : replace(node) ?? base.Visit(node);
    }
}

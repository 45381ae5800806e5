using System.Linq.Expressions;

namespace Behalf.Conditions;

/// <summary>Finds where a rule reads the value of a pass, which has none while it is not held.</summary>
internal static class PassReads
{
    /// <summary>
    /// The pass whose <c>Value</c> this node is, or null. <c>One.Value ?? Other.Value</c> stands for a pass that is
    /// held where either is.
    /// </summary>
    public static Expression? PassOfValue(Expression node) =>
        node is BinaryExpression { NodeType: ExpressionType.Coalesce } either
        && PassOfValue(either.Left) is not null && PassOfValue(either.Right) is not null
            ? either
            : PassAt(node, nameof(Pass<>.Value));

    public static Expression IsHeld(Expression pass) =>
        pass is BinaryExpression either && either == PassOfValue(either)
            ? Expression.OrElse(IsHeld(PassOfValue(either.Left)!), IsHeld(PassOfValue(either.Right)!))
            : Expression.Property(pass, nameof(Pass.IsHeld));

    /// <summary>
    /// The passes whose value a test reads, less those for which it says itself what to use instead, with
    /// <c>??</c> or <c>IsHeld ? :</c>.
    /// </summary>
    public static List<Expression> NeededBy(Expression test)
    {
        List<Expression> passes = [];
        Collect(test, known: [], passes);
        return [.. passes.DistinctBy(NameOf)];
    }

    /// <summary>
    /// Whether a test without the row must still be taken apart, so that each value is settled alone.
    /// </summary>
    public static bool AreTakenApartIn(Expression test) =>
        test.NodeType is ExpressionType.NotEqual or ExpressionType.Conditional && NeededBy(test).Count > 0;

    /// <summary>Whether a test only asks if something equals the very value of this pass, or is in it.</summary>
    public static bool IsMatchedBy(Expression test, Expression pass)
    {
        IEnumerable<Expression> operands = test switch
        {
            BinaryExpression { NodeType: ExpressionType.Equal } equal => [equal.Left, equal.Right],
            MethodCallExpression call when call.IsLinq(nameof(Enumerable.Contains)) => call.Arguments,
            _ => [],
        };
        return operands.Any(operand => PassOfValue(operand.WithoutCasts()) is { } read && NameOf(read) == NameOf(pass));
    }

    /// <summary>
    /// <c>Link.Value != null</c> as <c>Link.IsHeld</c>, and likewise for ==. Null for any other test.
    /// </summary>
    public static Expression? NullTestAsIsHeld(BinaryExpression pair)
    {
        Expression other = pair.Left.IsNullConstant() ? pair.Right : pair.Left;
        bool asksForNull = pair.IsEquality() && (pair.Left.IsNullConstant() || pair.Right.IsNullConstant());
        if (!asksForNull || PassOfValue(other.WithoutCasts()) is not { } pass)
        {
            return null;
        }

        return pair.NodeType == ExpressionType.NotEqual ? IsHeld(pass) : Expression.Not(IsHeld(pass));
    }

    private static void Collect(Expression tree, string[] known, List<Expression> passes) => tree.Rewrite(node =>
    {
        switch (node)
        {
            case BinaryExpression { NodeType: ExpressionType.Coalesce } fallback
                when PassOfValue(fallback.Left) is not null && PassOfValue(fallback) is null:
                Collect(fallback.Right, known, passes);
                return node;
            case ConditionalExpression choice when PassAt(choice.Test, nameof(Pass.IsHeld)) is { } asked:
                Collect(choice.IfTrue, [.. known, NameOf(asked)], passes);
                Collect(choice.IfFalse, known, passes);
                return node;
            case var _ when PassOfValue(node) is { } pass && !known.Contains(NameOf(pass)):
                passes.Add(pass);
                return node;
            default:
                return null;
        }
    });

    private static Expression? PassAt(Expression node, string member) =>
        node is MemberExpression { Expression: { Type.IsGenericType: true } pass } read
        && read.Member.Name == member && pass.Type.GetGenericTypeDefinition() == typeof(Pass<>)
            ? pass
            : null;

    /// <summary>The same for two mentions of one field, and different for namesakes in two classes.</summary>
    private static string NameOf(Expression pass) =>
        $"{(pass as MemberExpression)?.Member.DeclaringType?.FullName} {pass}";
}

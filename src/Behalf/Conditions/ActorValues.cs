using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.Conditions;

/// <summary>Makes the values of one rule that the app computes.</summary>
/// <remarks>
/// A query computes all its values up front. So each keeps the guards that C# would have evaluated before it,
/// such as the first half of <c>me.Seats.Length > 0 &amp;&amp; row.TeamId == me.Seats[0].TeamId</c>.
/// </remarks>
internal sealed class ActorValues(RuleReads reads, Expression[] guards)
{
    /// <summary>The values of a test that C# reaches only when an earlier one had this outcome.</summary>
    public ActorValues After(Expression earlier, bool outcome) => new(reads, [.. guards, .. Implied(earlier, outcome)]);

    public ActorValue Of(Expression node)
    {
        // An anonymous visitor fails each guard that reads the actor, so a value that does not read it ignores those.
        Expression[] bearing = [.. guards.Where(guard => reads.Actor(node) || !reads.Actor(guard))];
        return new(node.Type, actor => Guarded(node, bearing, actor));
    }

    /// <summary>A value that is true where the test holds, and else null.</summary>
    public ActorValue TrueOrNull(Expression test) =>
        Of(Condition(test, Constant(true, typeof(bool?)), Default(typeof(bool?))));

    /// <summary>
    /// C# finds a default in a pass that is not held, and the rule does not. There, a test rules nothing out.
    /// </summary>
    private static Expression MayComeOut(Expression test, bool outcome)
    {
        Expression inCSharp = outcome ? test : Not(test);
        List<Expression> passes = PassReads.NeededBy(test);
        if (passes.Count == 0)
        {
            return inCSharp;
        }

        switch (test)
        {
            case UnaryExpression { NodeType: ExpressionType.Not, Method: null } negation:
                return MayComeOut(negation.Operand, !outcome);

            case BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.OrElse } pair:
                (Expression left, Expression right) = (MayComeOut(pair.Left, outcome), MayComeOut(pair.Right, outcome));
                bool needsBoth = outcome == (pair.NodeType == ExpressionType.AndAlso);
                return needsBoth ? AndAlso(left, right) : OrElse(left, right);

            default:
                return passes.Aggregate(inCSharp, (rest, pass) => OrElse(Not(PassReads.IsHeld(pass)), rest));
        }
    }

    /// <summary>The tests without the row that must hold, given this outcome of a test.</summary>
    private IEnumerable<Expression> Implied(Expression test, bool outcome)
    {
        if (!reads.Row(test))
        {
            return [MayComeOut(test, outcome)];
        }

        ExpressionType decidesBothSides = outcome ? ExpressionType.AndAlso : ExpressionType.OrElse;
        if (test is BinaryExpression pair && pair.NodeType == decidesBothSides)
        {
            return Implied(pair.Left, outcome).Concat(Implied(pair.Right, outcome));
        }

        return [];
    }

    private Expression Guarded(Expression node, Expression[] bearing, Expression actor)
    {
        Expression value = NullSafe.Lift(Bind(node, actor), actor);
        foreach (Expression guard in bearing.Reverse())
        {
            value = Condition(NullSafe.IsTrue(Bind(guard, actor), actor), value, Default(value.Type));
        }

        // Without an actor nothing is computed from one, so that no method of the app's is handed a null.
        bool mayLackActor = reads.Actor(node) && !KnownNotNull.Covers(actor);
        return mayLackActor ? Condition(NullSafe.IsNull(actor), Default(value.Type), value) : value;
    }

    private Expression Bind(Expression node, Expression actor) =>
        reads.Me is { } me ? node.Replace(me, actor.To(me.Type)) : node;
}

using System.Linq.Expressions;
using System.Reflection;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Turns a rule's lambda into a <see cref="Behalf.Condition"/>, which settles what nulls and anonymous visitors mean.</summary>
internal sealed class RuleParser
{
    private static readonly Condition SignedIn = new Condition.Gate(new(typeof(IActor), actor => actor));

    private readonly Rule _rule;
    private readonly ParameterExpression? _me;
    private readonly HashSet<Expression> _rows;
    private Expression[] _guards = [];

    private RuleParser(Rule rule)
    {
        _rule = rule;
        _me = rule.Kind == RuleKind.AllowAnyone ? null : rule.Test.Parameters[0];
        _rows = [rule.Test.Parameters[^1]];
    }

    public static Condition Parse(Rule rule)
    {
        if (rule.Kind == RuleKind.Follow)
        {
            return rule.Test.Body is MemberExpression { Expression: ParameterExpression } parent
                ? new Condition.Follows(parent, rule.Governs(Access.Read) ? Access.Read : Access.Update)
                : throw new PolicyException([$"{rule}: name one navigation to the parent, such as line => line.Invoice."]);
        }

        Condition test = new RuleParser(rule).Parse(PlainForms.Of(rule.Test.Body), against: rule.Kind == RuleKind.Deny);
        return rule.Kind == RuleKind.Allow ? new Condition.Both(SignedIn, test) : test;
    }

    /// <summary>Whether this is one of EF Core's functions, or the app's own marked DbFunction, which have no body to run.</summary>
    public static bool IsDatabaseOnly(Expression node) => ((node as MethodCallExpression)?.Method ?? (node as MemberExpression)?.Member) is { } member
        && (member.DeclaringType?.Namespace == "Microsoft.EntityFrameworkCore"
            || (node is MethodCallExpression
                && member.CustomAttributes.Any(attribute => attribute.AttributeType.FullName == "Microsoft.EntityFrameworkCore.DbFunctionAttribute")));

    /// <summary><paramref name="against"/> is the outcome of this test that goes against the actor.</summary>
    private Condition Parse(Expression node, bool against) => node switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.And } both =>
            new Condition.Both(Parse(both.Left, against), ParseAfter(both.Left, true, both.Right, against)),
        BinaryExpression { NodeType: ExpressionType.OrElse or ExpressionType.Or } either =>
            new Condition.Either(Parse(either.Left, against), ParseAfter(either.Left, false, either.Right, against)),
        UnaryExpression { NodeType: ExpressionType.Not } negation => new Condition.Not(Parse(negation.Operand, !against)),
        _ when !ReadsRow(node) =>
            ForAnonymous(node, against, new Condition.Gate(Value(Condition(node, Constant(true, typeof(bool?)), Default(typeof(bool?)))))),
        BinaryExpression { NodeType: ExpressionType.NotEqual } differs => new Condition.Not(
            Parse(Equal(differs.Left, differs.Right, liftToNull: false, EqualityBeside(differs.Method)), !against)),
        ConditionalExpression choice => Parse(OrElse(AndAlso(choice.Test, choice.IfTrue), AndAlso(Not(choice.Test), choice.IfFalse)), against),
        MethodCallExpression { Method.Name: "Any" or "All" } call when call.Method.DeclaringType == typeof(Enumerable) => Quantifier(call, against),
        MethodCallExpression { Arguments: [var items, _] } when ReadsRow(items) && PlainForms.ContainsAsAny(node) is { } any => Parse(any, against),
        _ => ForAnonymous(node, against, Leaf(node)),
    };

    // A query computes all its values up front, so each must keep the guards that C# would have evaluated before it.
    private Condition ParseAfter(Expression earlier, bool outcome, Expression node, bool against)
    {
        Expression[] outer = _guards;
        _guards = [.. outer, .. Implied(earlier, outcome)];
        Condition condition = Parse(node, against);
        _guards = outer;
        return condition;
    }

    private IEnumerable<Expression> Implied(Expression test, bool outcome) =>
        !ReadsRow(test) ? [outcome ? test : Not(test)]
        : test is BinaryExpression pair && pair.NodeType == (outcome ? ExpressionType.AndAlso : ExpressionType.OrElse)
            ? Implied(pair.Left, outcome).Concat(Implied(pair.Right, outcome))
            : [];

    private ActorValue Value(Expression node)
    {
        // What does not read the actor cannot depend on a guard that does, and an anonymous visitor fails every such guard.
        Expression[] guards = [.. _guards.Where(guard => ReadsMe(node) || !ReadsMe(guard))];
        return new(node.Type, actor => guards.Reverse().Aggregate(NullSafe.Lift(Bind(node, actor), actor), (value, guard) =>
            Condition(NullSafe.IsTrue(Bind(guard, actor), actor), value, Default(value.Type))));
    }

    private Condition ForAnonymous(Expression node, bool against, Condition test) => !ReadsMe(node) ? test
        : against ? new Condition.Either(new Condition.Not(SignedIn), test) : new Condition.Both(SignedIn, test);

    private Condition Quantifier(MethodCallExpression call, bool against)
    {
        var test = call.Arguments.ElementAtOrDefault(1) as LambdaExpression;
        if (call.Method.Name == "Any" && test is not null && !ReadsRow(call.Arguments[0])
            && PlainForms.AnyAsContains(call.Arguments[0], test, ReadsRow) is { } contains)
        {
            return Parse(contains, against);
        }

        if (FieldPath.Of(call.Arguments[0]) is null || !ReadsRow(call.Arguments[0]) || (test is null && call.Arguments.Count > 1))
        {
            throw Unsupported(call, "Call Any and All directly on a collection of the row. For a list of the actor's, use Contains, or Any with one equality.");
        }

        ParameterExpression item = test?.Parameters[0] ?? Parameter(call.Method.GetGenericArguments()[0]);
        _rows.Add(item);
        return call.Method.Name == "Any"
            ? new Condition.Some(call.Arguments[0], item, Parse(test?.Body ?? Constant(true), against))
            : new Condition.Not(new Condition.Some(call.Arguments[0], item, new Condition.Not(Parse(test!.Body, against))));
    }

    private Condition Leaf(Expression node)
    {
        List<ActorValue> ofActor = [];
        Expression test = node.Rewrite(part =>
        {
            if (part is MethodCallExpression { Arguments: [var items, LambdaExpression each] } && ReadsRow(items))
            {
                _rows.UnionWith(each.Parameters);
                return null;
            }

            // A conversion stays outside, so that EF Core still sees an enum and applies the column's converter.
            if (ReadsRow(part) || part is UnaryExpression { NodeType: ExpressionType.Convert } || part is ConstantExpression)
            {
                return (part is LambdaExpression lambda && (ReadsMe(lambda) || !lambda.Parameters.All(_rows.Contains)))
                    || (part != node && part is BinaryExpression && part.Type == typeof(bool) && ReadsMe(part))
                    ? throw Unsupported(part, "Combine tests with &&, || and !, and collections with Any and All.")
                    : null;
            }

            ActorValue value = Value(part);
            if (ReadsMe(part) && IsOperand(part, node))
            {
                ofActor.Add(value);
            }

            return value;
        });

        // No row's value equals a null member of the actor, or a null in the actor's list.
        Condition leaf = new Condition.RowTest(test);
        if (test is MethodCallExpression { Method.Name: "Contains", Arguments: [ActorValue, var item] } && ofActor.Count > 0 && item.Type == item.Type.OrNull())
        {
            leaf = new Condition.Both(new Condition.Not(new Condition.RowTest(Equal(item, Constant(null, item.Type)))), leaf);
        }

        return ofActor.Aggregate(leaf, (rest, value) => new Condition.Both(new Condition.Gate(value), rest));
    }

    // Deeper down, as in d.TeamId ?? me.TeamId, a null member need not decide the test.
    private static bool IsOperand(Expression part, Expression test) => test switch
    {
        BinaryExpression { NodeType: not ExpressionType.Coalesce } binary => Is(part, binary.Left) || Is(part, binary.Right),
        MethodCallExpression call => call.Arguments.Append(call.Object).Any(operand => Is(part, operand)),
        _ => false,
    };

    private static MethodInfo? EqualityBeside(MethodInfo? inequality) =>
        inequality?.DeclaringType!.GetMethod("op_Equality", [.. inequality.GetParameters().Select(parameter => parameter.ParameterType)]);

    private static bool Is(Expression part, Expression? operand) => operand == part || (operand is UnaryExpression cast && Is(part, cast.Operand));

    private Expression Bind(Expression node, Expression actor) => _me is null ? node : node.Replace(_me, actor.To(_me.Type));

    private bool ReadsRow(Expression node) => node.Nodes().Exists(part => _rows.Contains(part) || IsDatabaseOnly(part));

    private bool ReadsMe(Expression node) => _me is not null && node.Nodes().Contains(_me);

    private PolicyException Unsupported(Expression node, string remedy) => new([$"{_rule}: '{node}' is not supported. {remedy}"]);
}

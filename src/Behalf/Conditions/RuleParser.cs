using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Behalf.Rules;
using static System.Linq.Expressions.Expression;

namespace Behalf.Conditions;

/// <summary>Turns a rule's lambda into a condition, which settles what nulls and anonymous visitors mean.</summary>
/// <remarks>
/// This class takes the logic apart, and <see cref="RowTestParser"/> takes each single test.
/// Throughout, <c>against</c> is the outcome of the test at hand that goes against the actor.
/// </remarks>
internal sealed class RuleParser(Rule rule, RuleReads reads, ActorValues values, bool isInList = false)
{
    private const string EfNamespace = "Microsoft.EntityFrameworkCore";

    private static readonly Condition SignedIn = new Condition.Gate(new(typeof(IActor), actor => actor));

    private static readonly ConditionalWeakTable<Rule, Condition> Parsed = [];

    /// <summary>A rule is parsed once, however many types it applies to.</summary>
    public static Condition ConditionOf(Rule rule) => Parsed.GetOrAdd(rule, Parse);

    /// <summary>Whether this is a table, one of EF Core's functions or a DbFunction, with no body to run.</summary>
    public static bool IsDatabaseOnly(Expression node) => node switch
    {
        MemberExpression member => member.Member.DeclaringType?.Namespace == EfNamespace,
        _ when RuleForms.TableReadBy(node) is not null => true,
        MethodCallExpression call => call.Method.DeclaringType?.Namespace == EfNamespace || IsDbFunction(call.Method),
        _ => false,
    };

    private static Condition Parse(Rule rule)
    {
        if (rule.Kind == RuleKind.Follow)
        {
            return ParseFollow(rule);
        }

        Expression body = new PlainForms(new RuleReads(rule, rule.Test.Body)).Of(rule.Test.Body);
        var reads = new RuleReads(rule, body);
        var parser = new RuleParser(rule, reads, new ActorValues(reads, guards: []));
        Condition test = parser.Parse(body, against: rule.Kind == RuleKind.Deny);
        bool needsUser = rule is { Kind: RuleKind.Allow or RuleKind.AllowUpdateOf or RuleKind.MayNameHiddenRow }
            && rule.Me is not null;
        return needsUser ? new Condition.Both(SignedIn, test) : test;
    }

    private static bool IsDbFunction(MethodInfo method) => method.CustomAttributes
        .Any(attribute => attribute.AttributeType.FullName == $"{EfNamespace}.DbFunctionAttribute");

    private static Condition.Follows ParseFollow(Rule rule)
    {
        if (RuleForms.ParentTypeOf(rule) is not null)
        {
            return new(Parent: null, rule.ParentAccess!);
        }

        if (rule.Test.Body is not MemberExpression { Expression: ParameterExpression } parent)
        {
            throw new PolicyException([$"{rule}: name one navigation to the parent, such as line => line.Invoice."]);
        }

        return new(parent, rule.ParentAccess!);
    }

    private Condition Parse(Expression node, bool against)
    {
        switch (node)
        {
            case BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.And, Method: null } both:
                return new Condition.Both(Parse(both.Left, against), After(both.Left, true).Parse(both.Right, against));

            case BinaryExpression { NodeType: ExpressionType.OrElse or ExpressionType.Or, Method: null } either:
                Condition first = Parse(either.Left, against);
                return new Condition.Either(first, After(either.Left, false).Parse(either.Right, against));

            case UnaryExpression { NodeType: ExpressionType.Not, Method: null } negation:
                return new Condition.Not(Parse(negation.Operand, !against));

            case var _ when !reads.Row(node) && !PassReads.AreTakenApartIn(node):
                return ParseTest(node, against);

            case BinaryExpression { NodeType: ExpressionType.NotEqual } differs:
                return new Condition.Not(Parse(differs.AsEquality(), !against));

            case ConditionalExpression choice:
                Expression ifTrue = AndAlso(choice.Test, choice.IfTrue);
                return Parse(OrElse(ifTrue, AndAlso(Not(choice.Test), choice.IfFalse)), against);

            case MethodCallExpression call when call.IsLinq("Any") || call.IsLinq("All"):
                return ParseQuantifier(call, against);

            case MethodCallExpression call when ListForms.ContainsAsAny(call, reads) is { } any:
                return Parse(new PlainForms(reads).Of(any), against);

            default:
                return ParseTest(node, against);
        }
    }

    private Condition ParseTest(Expression node, bool against) => WherePresent(node, against, present =>
        reads.Row(node)
            ? new RowTestParser(rule, reads, present, node).Parse()
            : new Condition.Gate(present.TrueOrNull(node)));

    /// <summary>
    /// A test that reads the actor goes against a visitor. One that reads the value of a pass goes against whoever does
    /// not hold it, except that a search for the value simply finds nothing.
    /// </summary>
    private Condition WherePresent(Expression node, bool against, Func<ActorValues, Condition> parse)
    {
        Expression[] passes = [.. PassReads.NeededBy(node)];
        Condition test = parse(passes.Aggregate(values, (known, pass) => known.After(PassReads.IsHeld(pass), true)));
        foreach (Expression pass in passes)
        {
            var isHeld = new Condition.Gate(values.TrueOrNull(PassReads.IsHeld(pass)));
            test = Provided(isHeld, test, otherwise: against && !PassReads.IsMatchedBy(node, pass));
        }

        return reads.Actor(node) ? Provided(SignedIn, test, otherwise: against) : test;
    }

    private static Condition Provided(Condition premise, Condition test, bool otherwise) =>
        otherwise ? new Condition.Either(new Condition.Not(premise), test) : new Condition.Both(premise, test);

    private RuleParser After(Expression earlier, bool outcome) =>
        new(rule, reads, values.After(earlier, outcome), isInList);

    private Condition ParseQuantifier(MethodCallExpression call, bool against)
    {
        if (ListForms.AnyAsContains(call, reads) is { } contains)
        {
            return Parse(contains, against);
        }

        Expression items = call.Arguments[0];
        bool isListed = !reads.Row(items);
        bool isStored = FieldPath.Of(items) is not null || RuleForms.TableReadBy(items) is not null;
        if (!(isListed ? !isInList : isStored) || call.Arguments is [_, not LambdaExpression])
        {
            throw RowTestParser.Unsupported(
                rule,
                call,
                "Call Any and All directly on a collection of the row, on Rows<T>(), or on a list of the actor's. "
                + "Flatten a list of lists with SelectMany.");
        }

        var test = call.Arguments.ElementAtOrDefault(1) as LambdaExpression;
        ParameterExpression item = test?.Parameters[0] ?? Parameter(call.Method.GetGenericArguments()[0]);
        if (isListed)
        {
            return ParseListed(call, item, test!.Body, against);
        }

        reads.AddItem(item);
        Condition ofItem = Parse(test?.Body ?? Constant(true), against);
        return Quantify(call, ofItem, where => new Condition.Some(items, item, where));
    }

    private Condition ParseListed(MethodCallExpression call, ParameterExpression item, Expression body, bool against)
    {
        Expression list = call.Arguments[0];
        reads.AddListed(item, list);
        return WherePresent(list, against, present =>
        {
            Condition ofItem = new RuleParser(rule, reads, present, isInList: true).Parse(body, against);
            return Quantify(call, ofItem, where => new Condition.SomeListed(present.Of(list), item, where));
        });
    }

    private static Condition Quantify(MethodCallExpression call, Condition ofItem, Func<Condition, Condition> some) =>
        call.IsLinq("Any") ? some(ofItem) : new Condition.Not(some(new Condition.Not(ofItem)));
}

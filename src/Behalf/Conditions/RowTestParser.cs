using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.Conditions;

/// <summary>Parses one comparison or call on the row. Each part that does not read the row becomes a value.</summary>
internal sealed class RowTestParser(Rule rule, RuleReads reads, ActorValues values, Expression test)
{
    private const string UseLogic = "Combine tests with &&, || and !, and collections with Any and All.";

    // What may be done to the row. Any other kind of node is refused.
    private static readonly HashSet<ExpressionType> KnownNodes =
    [
        ExpressionType.Parameter, ExpressionType.MemberAccess, ExpressionType.Call, ExpressionType.Lambda,
        ExpressionType.Quote, ExpressionType.Convert, ExpressionType.ConvertChecked, ExpressionType.TypeAs,
        ExpressionType.TypeIs, ExpressionType.Equal, ExpressionType.NotEqual, ExpressionType.LessThan,
        ExpressionType.LessThanOrEqual, ExpressionType.GreaterThan, ExpressionType.GreaterThanOrEqual,
        ExpressionType.AndAlso, ExpressionType.OrElse, ExpressionType.Not, ExpressionType.And, ExpressionType.Or,
        ExpressionType.ExclusiveOr, ExpressionType.OnesComplement, ExpressionType.Add, ExpressionType.AddChecked,
        ExpressionType.Subtract, ExpressionType.SubtractChecked, ExpressionType.Multiply,
        ExpressionType.MultiplyChecked, ExpressionType.Divide, ExpressionType.Modulo, ExpressionType.Negate,
        ExpressionType.NegateChecked, ExpressionType.UnaryPlus, ExpressionType.Coalesce, ExpressionType.Conditional,
        ExpressionType.ArrayIndex, ExpressionType.ArrayLength, ExpressionType.NewArrayInit, ExpressionType.ListInit,
        ExpressionType.New,
    ];

    private readonly List<ActorValue> _actorOperands = [];

    public static PolicyException Unsupported(Rule rule, Expression node, string remedy) =>
        new([$"{rule}: '{node}' is not supported. {remedy}"]);

    public Condition Parse()
    {
        Expression onRow = test.Rewrite(TakeOutValue);
        Condition condition = new Condition.RowTest(onRow);

        // No row's value equals a null in the actor's list.
        if (_actorOperands.Count > 0 && ItemSoughtInList(onRow) is { } item && item.Type == item.Type.OrNull())
        {
            Condition isNull = new Condition.RowTest(Equal(item, Constant(null, item.Type)));
            condition = new Condition.Both(new Condition.Not(isNull), condition);
        }

        // No row's value equals a null member of the actor.
        foreach (ActorValue operand in _actorOperands)
        {
            condition = new Condition.Both(new Condition.Gate(operand), condition);
        }

        return condition;
    }

    private static Expression? ItemSoughtInList(Expression node) =>
        node is MethodCallExpression { Method.Name: "Contains", Arguments: [ActorValue, var item] } ? item : null;

    /// <summary>
    /// Such a conversion stays in the test, so that EF Core still sees an enum and applies the column's converter.
    /// The app runs any other, since a database would round it differently or not know it.
    /// </summary>
    private static bool OnlyChangesType(Expression part) =>
        part is UnaryExpression { NodeType: ExpressionType.Convert } cast
        && (cast.Method is null || cast.Method.DeclaringType == typeof(decimal))
        && !cast.Type.IsCollection()
        && !MayChangeValue(cast.Operand.Type.WithoutNull(), cast.Type.WithoutNull());

    private static bool MayChangeValue(Type from, Type to)
    {
        if (!from.IsValueType)
        {
            return !from.IsAssignableTo(to);
        }

        // A database would cast a number to an enum, and not convert it as it does the column.
        return (to.IsEnum && from != to) || to.IsNarrowerThan(from);
    }

    private static bool IsOrWraps(Expression? operand, Expression part) =>
        operand == part || (operand is UnaryExpression cast && IsOrWraps(cast.Operand, part));

    /// <summary>
    /// The value that stands for a part, or null where the part stays and its children are looked at.
    /// </summary>
    private ActorValue? TakeOutValue(Expression part)
    {
        if (reads.Row(part) || OnlyChangesType(part) || part is ConstantExpression)
        {
            RefuseIfUnknown(part);
            return null;
        }

        ActorValue value = values.Of(part);
        if (reads.MayBeMissing(part) && IsOperand(part))
        {
            _actorOperands.Add(value);
        }

        return value;
    }

    private void RefuseIfUnknown(Expression part)
    {
        if (part is not ConstantExpression && !KnownNodes.Contains(part.NodeType))
        {
            throw Unsupported(rule, part, "Compare the row's mapped properties, and compute the rest from the actor.");
        }

        // Deeper down, nothing settles what a null member of the actor or an anonymous visitor means.
        bool isInnerTest = part != test && part is BinaryExpression && part.Type == typeof(bool);
        if ((isInnerTest || part is LambdaExpression) && reads.MayBeMissing(part))
        {
            throw Unsupported(rule, part, UseLogic);
        }

        if (part is LambdaExpression lambda && !lambda.Parameters.All(reads.Row))
        {
            throw Unsupported(rule, part, UseLogic);
        }
    }

    // Deeper down, as in d.TeamId ?? me.TeamId, a null member need not decide the test.
    private bool IsOperand(Expression part) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.Coalesce } => false,
        BinaryExpression binary => IsOrWraps(binary.Left, part) || IsOrWraps(binary.Right, part),
        MethodCallExpression call => call.Arguments.Append(call.Object).Any(operand => IsOrWraps(operand, part)),
        _ => false,
    };
}

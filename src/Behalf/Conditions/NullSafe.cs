using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Rewrites an expression so that a path through null reads as null, as it does in SQL.</summary>
internal static class NullSafe
{
    public static Expression IsTrue(Expression test, Expression actor) => Present.Surely(test) ? test
        : test is BinaryExpression { NodeType: not (ExpressionType.Coalesce or ExpressionType.ArrayIndex or ExpressionType.And or ExpressionType.Or or ExpressionType.ExclusiveOr) } binary
            && test.Type == typeof(bool) ? LiftBinary(binary, actor)
        : Equal(Lift(test, actor), Constant(true, typeof(bool?)));

    /// <summary>The opposite of <see cref="IsNull"/>, worked out ahead where the value's form shows it.</summary>
    public static Expression IsSet(Expression value) => value switch
    {
        _ when Present.Surely(value) => Constant(true),
        UnaryExpression { NodeType: ExpressionType.Convert } cast when Present.Surely(cast.Operand) => Constant(true),
        ConstantExpression constant => Constant(constant.Value is not null),
        DefaultExpression => Constant(false),
        ConditionalExpression choice => Condition(choice.Test, IsSet(choice.IfTrue), IsSet(choice.IfFalse)),
        _ => Not(IsNull(value)),
    };

    public static Expression IsNull(Expression value) => value.Type.IsValueType ? Not(Property(value, "HasValue")) : ReferenceEqual(value, Constant(null));

    public static Expression Lift(Expression node, Expression actor) => (node switch
    {
        _ when Present.Surely(node) => node,
        ActorValue value => value.For(actor),
        MemberExpression { Expression: { } owner } member when Nullable.GetUnderlyingType(owner.Type) is not null =>
            member.Member.Name == "Value" ? Lift(owner, actor) : NotEqual(Lift(owner, actor), Constant(null, owner.Type)),
        MemberExpression { Expression: { } owner } member => UnlessNull([owner], actor, values => member.Update(values[0])),
        UnaryExpression { NodeType: ExpressionType.Not } negation when node.Type == typeof(bool) => Not(IsTrue(negation.Operand, actor)),
        UnaryExpression { NodeType: not ExpressionType.Quote } unary => UnlessNull([unary.Operand], actor, values => unary.Update(values[0])),
        BinaryExpression binary => LiftBinary(binary, actor),
        ConditionalExpression choice => Condition(IsTrue(choice.Test, actor), Lift(choice.IfTrue, actor), Lift(choice.IfFalse, actor), node.Type.OrNull()),
        MethodCallExpression call => LiftCall(call, actor),
        _ => node.Rewrite(inner => (inner as ActorValue)?.For(actor).To(inner.Type)),
    }).To(node.Type.OrNull());

    private static Expression LiftBinary(BinaryExpression node, Expression actor) => node.NodeType switch
    {
        ExpressionType.AndAlso or ExpressionType.OrElse => MakeBinary(node.NodeType, IsTrue(node.Left, actor), IsTrue(node.Right, actor)),
        ExpressionType.Coalesce => Coalesce(Lift(node.Left, actor), Lift(node.Right, actor)),
        ExpressionType.ArrayIndex => UnlessNull([node.Left, node.Right], actor, values => ArrayIndex(values[0], values[1])),

        // A database compares values, also those of a class that has no operator.
        ExpressionType.Equal when node.Method is null && !node.Left.Type.IsValueType && !node.Right.Type.IsValueType =>
            Call(typeof(object), nameof(Equals), null, Lift(node.Left, actor).To(typeof(object)), Lift(node.Right, actor).To(typeof(object))),
        _ => MakeBinary(node.NodeType, Lift(node.Left, actor), Lift(node.Right, actor), liftToNull: false, node.Method),
    };

    // Strings and LINQ throw on null, where SQL gives null. Any other method gets its null and gives its own answer.
    private static BlockExpression LiftCall(MethodCallExpression call, Expression actor)
    {
        bool rejectsNull = (call.Method.DeclaringType == typeof(string) && !call.Method.Name.StartsWith("IsNullOr", StringComparison.Ordinal))
            || call.Method.DeclaringType == typeof(Enumerable);
        bool TakesNull(Expression operand) => operand.Type == operand.Type.OrNull()
            && (operand == call.Object ? operand.Type.IsValueType : !rejectsNull || operand is ConstantExpression);
        return call.Object is null
            ? UnlessNull([.. call.Arguments], actor, values => call.Update(null, values), TakesNull)
            : UnlessNull([call.Object, .. call.Arguments], actor, values => Ordinal(call.Update(values[0], values[1..])), TakesNull);
    }

    // These overloads compare by culture, which no database does.
    private static MethodCallExpression Ordinal(MethodCallExpression call) =>
        call is { Object: { } text, Method.Name: nameof(string.StartsWith) or nameof(string.EndsWith), Arguments: [var part] } && part.Type == typeof(string)
            && text.Type == typeof(string)
            ? Call(text, call.Method.Name, null, part, Constant(StringComparison.Ordinal))
            : call;

    private static BlockExpression UnlessNull(
        Expression[] operands, Expression actor, Func<Expression[], Expression> build, Func<Expression, bool>? takesNull = null)
    {
        ParameterExpression[] values = [.. operands.Select(operand => Variable(operand.Type.OrNull()))];
        Expression result = build([.. values.Select((value, i) => value.To(operands[i].Type))]);
        Type type = result.Type.OrNull();
        Expression anyNull = values.Where((_, i) => takesNull?.Invoke(operands[i]) != true)
            .Aggregate<Expression, Expression>(Constant(false), (any, value) => OrElse(any, IsNull(value)));
        return Block(values, [.. values.Select((value, i) => Assign(value, Lift(operands[i], actor))), Condition(anyNull, Default(type), result.To(type))]);
    }
}

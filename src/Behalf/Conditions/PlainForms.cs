using System.Linq.Expressions;
using Behalf.Rules;
using static System.Linq.Expressions.Expression;
using static Behalf.Conditions.ExpressionTrees;

namespace Behalf.Conditions;

/// <summary>Rewrites the many ways to say one thing in C# into the few that <see cref="RuleParser"/> knows.</summary>
/// <remarks>Each method returns null where the node is not of its form.</remarks>
internal sealed class PlainForms(RuleReads reads)
{
    public Expression Of(Expression body) => body.RewriteUpwards(node => node switch
    {
        MethodCallExpression { Method.Name: "Contains" } call => SpanContains(call) ?? OwnContains(call) ?? node,
        MethodCallExpression { Method.Name: "SequenceEqual" } call => SpanEquality(call) ?? node,
        MethodCallExpression { Method.Name: "Concat" } call when reads.Row(call) => ConcatAsOperator(call) ?? node,
        MethodCallExpression { Method.Name: "Equals" } call => EqualsAsOperator(call) ?? node,
        MethodCallExpression { Method.Name: "StartsWith" or "EndsWith" } call => LetterAsText(call) ?? node,
        MethodCallExpression call when call.IsLinq("Any") || call.IsLinq("All") => WithoutWhere(call) ?? node,
        BinaryExpression pair when PassReads.NullTestAsIsHeld(pair) is { } isHeld => isHeld,
        BinaryExpression pair when pair.Left.Type == typeof(bool) && reads.Row(pair) => ComparedTests(pair) ?? node,
        MemberExpression { Member.Name: "HasValue" } member when reads.Row(member) => HasValueAsTest(member) ?? node,
        _ => node,
    });

    /// <summary>
    /// Whether an expression can say == of the type, which it cannot of a struct without the operator.
    /// </summary>
    public static bool HasEquality(Type type)
    {
        type = type.WithoutNull();
        return !type.IsValueType || type.IsPrimitive || type.IsEnum
            || type.GetMethod("op_Equality", [type, type]) is not null;
    }

    /// <summary>C# 14 binds <c>array.Contains</c> to a span, which a database cannot take.</summary>
    private static MethodCallExpression? SpanContains(MethodCallExpression call)
    {
        if (call.Method.DeclaringType != typeof(MemoryExtensions)
            || call.Arguments is not [MethodCallExpression { Method.Name: "op_Implicit" } span, var item, ..])
        {
            return null;
        }

        Expression[] comparer = [.. call.Arguments.Skip(2).Where(argument => !argument.IsNullConstant())];
        return Linq(nameof(Enumerable.Contains), [item.Type], [span.Arguments[0], item, .. comparer]);
    }

    private static MethodCallExpression? SpanEquality(MethodCallExpression call)
    {
        if (call.Method.DeclaringType != typeof(MemoryExtensions)
            || !call.Arguments.Skip(2).All(ExpressionTrees.IsNullConstant))
        {
            return null;
        }

        Expression[] arrays = [.. call.Arguments.Take(2).Select(ExpressionTrees.WithoutSpan)];
        return arrays.All(array => array.Type.IsArray)
            ? Linq(nameof(Enumerable.SequenceEqual), call.Method.GetGenericArguments(), arrays)
            : null;
    }

    /// <summary>
    /// Sets and lists bind to their own methods. Any other class may mean something else by the name.
    /// </summary>
    private MethodCallExpression? OwnContains(MethodCallExpression call)
    {
        if (call is not { Object: { } list, Arguments: [var item] }
            || !(reads.Row(call) || PassReads.NeededBy(call).Count > 0))
        {
            return null;
        }

        bool Is(Type generic) => list.Type.IsAssignableTo(generic.MakeGenericType(item.Type));
        bool isOfFramework = call.Method.DeclaringType?.Namespace?.Split('.') is ["System", "Collections", ..];
        bool isCollection = Is(typeof(ICollection<>)) || Is(typeof(IReadOnlyCollection<>));
        if (!isCollection && !(isOfFramework && Is(typeof(IEnumerable<>))))
        {
            return null;
        }

        return Linq(nameof(Enumerable.Contains), [item.Type], list.To(SequenceType(list.Type, item.Type)), item);
    }

    // A struct, such as an immutable array, must be boxed to be passed as a sequence.
    private static Type SequenceType(Type list, Type item) =>
        list.IsValueType ? typeof(IEnumerable<>).MakeGenericType(item) : list;

    /// <summary>Only the operator takes null for an empty text on every database.</summary>
    private static Expression? ConcatAsOperator(MethodCallExpression call)
    {
        Func<string, string, string> join = string.Concat;
        return call.Method.DeclaringType == typeof(string) && call.Arguments.All(part => part.Type == typeof(string))
            ? call.Arguments.Aggregate((left, right) => Add(left, right, join.Method))
            : null;
    }

    private static BinaryExpression? EqualsAsOperator(MethodCallExpression call)
    {
        if (call is { Object: null, Arguments: [var one, var other] } && call.Method.DeclaringType == typeof(string))
        {
            return Equal(one, other);
        }

        if (call is not { Object: { } left, Arguments: [var right] })
        {
            return null;
        }

        if (right is UnaryExpression { NodeType: ExpressionType.Convert } boxed && boxed.Type == typeof(object))
        {
            right = boxed.Operand;
        }

        return left.Type == right.Type && HasEquality(left.Type) ? Equal(left, right) : null;
    }

    /// <summary>Through a missing parent, HasValue is false and not null as other members are.</summary>
    private static BinaryExpression? HasValueAsTest(MemberExpression member) =>
        member.Expression is { } value && value.Type != value.Type.WithoutNull()
            ? NotEqual(value, Constant(null, value.Type))
            : null;

    private static MethodCallExpression? LetterAsText(MethodCallExpression call)
    {
        if (call is not { Object: { } text, Arguments: [var letter] }
            || text.Type != typeof(string) || letter.Type != typeof(char))
        {
            return null;
        }

        Expression part = letter is ConstantExpression { Value: char known }
            ? Constant(known.ToString())
            : Call(letter, nameof(ToString), null);
        return Call(text, call.Method.Name, null, part);
    }

    /// <summary>
    /// <c>Where(f).Any(t)</c> as <c>Any(f and t)</c>, and <c>Where(f).All(t)</c> as <c>All(not f or t)</c>.
    /// </summary>
    private static MethodCallExpression? WithoutWhere(MethodCallExpression call)
    {
        if (ListForms.Step(call.Arguments[0], nameof(Enumerable.Where)) is not var (items, filter)
            || call.Arguments is [_, not LambdaExpression])
        {
            return null;
        }

        ParameterExpression item = filter.Parameters[0];
        Expression body = filter.Body;
        if (call.Arguments is [_, LambdaExpression test])
        {
            Expression ofItem = test.Body.Replace(test.Parameters[0], item);
            body = call.IsLinq("Any") ? AndAlso(filter.Body, ofItem) : OrElse(Not(filter.Body), ofItem);
        }

        MethodCallExpression merged = Linq(call.Method.Name, [item.Type], items, Lambda(body, item));
        return WithoutWhere(merged) ?? merged;
    }

    /// <summary>
    /// A test has two values, so <c>test == false</c> is <c>!test</c> also where the test meets a null.
    /// </summary>
    private Expression? ComparedTests(BinaryExpression pair)
    {
        bool compares = pair.IsEquality() || pair.NodeType == ExpressionType.ExclusiveOr;
        if (!compares || !(IsTestOfRow(pair.Left) || IsTestOfRow(pair.Right)))
        {
            return null;
        }

        Expression same = OrElse(AndAlso(pair.Left, pair.Right), AndAlso(IsFalse(pair.Left), IsFalse(pair.Right)));
        return pair.NodeType == ExpressionType.Equal ? same : Not(same);
    }

    // A flag is a value and no test: through a missing parent it is null, and so neither true nor false.
    private Expression IsFalse(Expression operand) =>
        IsTestOfRow(operand) ? Not(operand) : Equal(operand, Constant(false));

    private bool IsTestOfRow(Expression operand)
    {
        bool isTest = operand is MethodCallExpression or TypeBinaryExpression
            or BinaryExpression { NodeType: not (ExpressionType.Coalesce or ExpressionType.ArrayIndex) }
            or UnaryExpression { NodeType: ExpressionType.Not };
        return isTest && FieldPath.Of(operand) is null && reads.Row(operand);
    }
}

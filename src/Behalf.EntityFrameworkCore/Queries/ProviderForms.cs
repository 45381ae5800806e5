using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Puts a test into the form that this provider takes, and that its database reads as C# does.</summary>
internal sealed class ProviderForms(QueryScope scope)
{
    private static readonly Type[] Rounded =
        [typeof(decimal), typeof(DateTime), typeof(DateTimeOffset), typeof(TimeOnly), typeof(TimeSpan)];

    private bool CutsValues => scope.Traits.WiderType is not null;

    public Expression Apply(Expression test) => test.Rewrite(node => node switch
    {
        MethodCallExpression { Arguments: [ActorValue list, var item] } call when call.IsLinq("Contains") =>
            Contains(list, item),
        BinaryExpression pair when pair.IsComparison() && pair.Left.Type.IsWholeNumber() =>
            pair.Update(Apply(InRangeOf(pair.Right, pair.Left)), null, Apply(InRangeOf(pair.Left, pair.Right))),
        BinaryExpression pair when CutsValues && MayRoundValue(pair) =>
            pair.Update(Widened(pair.Left), null, Widened(pair.Right)),
        UnaryExpression cast when scope.Traits.ComparesDecimalsAsText && MakesDecimal(cast) => SpeltAsStored(cast),
        ActorValue value => scope.Parameters.Value(value),

        // In the app's own queries, EF Core has evaluated this before any preprocessor runs.
        MemberExpression { Expression: null } when node.Type == typeof(DbFunctions) => Constant(EF.Functions),
        MethodCallExpression call when scope.Traits.LikeIgnoresCase && BecomesLike(call) => CaseSensitive(call),
        BinaryExpression { NodeType: ExpressionType.Divide } division
            when scope.Traits.DivisionKeepsFraction && division.Type.IsWholeNumber() => WithoutFraction(division),
        _ => null,
    });

    // EF Core sends a number that meets an enum as that enum, which would make 1 of 257 if it is a byte.
    private static Expression InRangeOf(Expression column, Expression number)
    {
        Type type = column.WithoutCasts().Type.OrNull();
        if (!type.WithoutNull().IsEnum || number.WithoutCasts() is not ActorValue value
            || !type.IsNarrowerThan(value.Type))
        {
            return number;
        }

        return new ActorValue(type, actor => ConvertChecked(value.For(actor), type)).To(number.Type);
    }

    private static bool MayRoundValue(BinaryExpression pair) =>
        pair.NodeType != ExpressionType.Coalesce
        && Rounded.Contains(pair.Left.Type.WithoutNull())
        && (pair.Left.WithoutCasts() is ActorValue || pair.Right.WithoutCasts() is ActorValue);

    private static bool MakesDecimal(UnaryExpression cast) =>
        cast.IsCast()
        && cast.Type.WithoutNull() == typeof(decimal)
        && cast.Operand.Type.WithoutNull() != typeof(decimal);

    private static bool BecomesLike(MethodCallExpression call) =>
        call is { Method.Name: nameof(string.StartsWith) or nameof(string.EndsWith), Arguments: [var part] }
        && call.Method.DeclaringType == typeof(string)
        && part.Type == typeof(string);

    // EF Core converts a list as it does the column, so an enum is sought among enums and not among their numbers.
    private MethodCallExpression Contains(ActorValue list, Expression item)
    {
        Expression column = item.WithoutCasts();
        if (item.Type.IsWholeNumber() && column.Type.WithoutNull().IsEnum)
        {
            item = column.To(item.Type == item.Type.OrNull() ? column.Type.OrNull() : column.Type.WithoutNull());
        }

        Expression items = scope.Parameters.List(list, item.Type);
        bool mayBeCut = CutsValues && !item.Type.IsWholeNumber() && !scope.Model.FindEntityTypes(item.Type).Any();
        Expression sought = mayBeCut ? Widened(item) : Apply(item);
        return ExpressionTrees.Linq(nameof(Enumerable.Contains), [item.Type], items, sought);
    }

    // A cast keeps the number's own spelling. The provider spells the result of a sum as it does a column.
    private BinaryExpression SpeltAsStored(UnaryExpression cast) =>
        Add(cast.Update(Apply(cast.Operand)), Constant(0m, cast.Type));

    private Expression Widened(Expression operand) =>
        operand.WithoutCasts() is ActorValue or ConstantExpression ? Apply(operand) : WideOperands.Of(Apply(operand));

    // The LIKE stays, since an index can serve it.
    private BinaryExpression CaseSensitive(MethodCallExpression call)
    {
        Expression text = Apply(call.Object!);
        Expression part = Apply(call.Arguments[0]);
        Expression length = Property(part, nameof(string.Length));
        Expression start = call.Method.Name == nameof(string.StartsWith)
            ? Constant(0)
            : Subtract(Property(text, nameof(string.Length)), length);
        Expression found = Call(text, nameof(string.Substring), null, start, length);
        return AndAlso(call.Update(text, [part]), Equal(found, part));
    }

    private BinaryExpression WithoutFraction(BinaryExpression division)
    {
        Expression number = Apply(division.Left);
        Expression divisor = Apply(division.Right);
        return Divide(Subtract(number, Modulo(number, divisor)), divisor);
    }
}

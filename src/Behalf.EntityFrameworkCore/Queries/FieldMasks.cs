using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.HiddenFields;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Makes each read that is to be masked null on the rows that hide its field.</summary>
internal sealed class FieldMasks(IEnumerable<FieldRead> reads, ActorParameters parameters) : ExpressionVisitor
{
    // A mask that folded to a bare NULL would have no SQL type, and could not meet its column in a UNION or a CASE.
    private static readonly ActorValue Never = new(typeof(bool), _ => Constant(false, typeof(bool?)));

    private readonly ILookup<Expression, FieldRead> _bySite = reads
        .Where(read => read.Treatment is Treatment.Mask or Treatment.MaskGuarded)
        .ToLookup<FieldRead, Expression>(read => read.Site, ReferenceEqualityComparer.Instance);

    [return: NotNullIfNotNull(nameof(node))]
    public override Expression? Visit(Expression? node)
    {
        if (node is null || !_bySite.Contains(node))
        {
            return base.Visit(node);
        }

        Expression test = OrElse(parameters.Value(Never), _bySite[node].Select(TestOf).Aggregate(AndAlso));
        return _bySite[node].Any(read => read.Row is { } row && Paths.StartOf(row) is MethodCallExpression)
            ? BeforePick((MethodCallExpression)Paths.StartOf(node), Mask(node, test))
            : Mask(base.Visit(node), test);
    }

    private static Expression Mask(Expression value, Expression test)
    {
        if (value is UnaryExpression { Type.IsValueType: false, Method: null } box && box.IsCast())
        {
            return MakeUnary(box.NodeType, NullUnless(test, box.Operand), box.Type);
        }

        return NullUnless(test, value).To(value.Type);
    }

    private static ConditionalExpression NullUnless(Expression test, Expression value) =>
        Condition(test, value.To(value.Type.OrNull()), Constant(null, value.Type.OrNull()));

    /// <summary>
    /// Without its row, a field is masked on all rows or on none. The query is refused to anyone else.
    /// </summary>
    private Expression TestOf(FieldRead read)
    {
        if (read.Row is not null)
        {
            return FieldMarker.For(read.Row, read.Field.Path);
        }

        Func<IActor?, bool?> isReadable = actor => read.Field.IsReadableBy(actor) == true ? true : null;
        return parameters.Gate(new(typeof(bool), actor => Invoke(Constant(isReadable), actor)));
    }

    /// <summary>Reads the value in the subquery that picks its row, so that the rule meets that same row.</summary>
    private MethodCallExpression BeforePick(MethodCallExpression pick, Expression masked)
    {
        Type methods = pick.Method.DeclaringType!;
        ParameterExpression row = Parameter(pick.Type, "picked");
        Expression rows = Visit(pick.Arguments[0]);
        Expression[] rest = [.. pick.Arguments.Skip(1).Select(argument => Visit(argument))];
        if (rest is [LambdaExpression or UnaryExpression { NodeType: ExpressionType.Quote }])
        {
            (rows, rest) = (Call(methods, nameof(Queryable.Where), [row.Type], rows, rest[0]), []);
        }

        rows = Call(
            methods, nameof(Queryable.Select), [row.Type, masked.Type], rows, Lambda(masked.Replace(pick, row), row));
        return Call(methods, pick.Method.Name, [masked.Type], [rows, .. rest]);
    }
}

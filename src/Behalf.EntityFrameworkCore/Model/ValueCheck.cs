using System.Linq.Expressions;
using Behalf.Conditions;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// Checks a rule against column values in memory, and answers only where the database is sure to agree.
/// </summary>
/// <param name="type">The type of the row.</param>
/// <param name="row">The parameter that stands for it.</param>
/// <param name="outerRow">Another that the test may read, and whose values are not at hand.</param>
internal sealed class ValueCheck(ProtectedType type, ParameterExpression row, ParameterExpression? outerRow = null)
    : MemoryCheck
{
    private static readonly Type[] Widening = [typeof(byte), typeof(short), typeof(int), typeof(long)];

    private readonly HashSet<Column> _read = [];

    public ColumnTest ToColumnTest(Condition condition) => new(Compile(condition), [.. _read]);

    protected override Expression? Bind(Expression part)
    {
        Expression values = Row.To(typeof(object?[]));
        Expression bound = part.Rewrite(node =>
            ColumnAt(node) is { } column ? ArrayIndex(values, Constant(column.Ordinal)).To(node.Type) : null);
        _read.UnionWith(part.Nodes().Select(ColumnAt).OfType<Column>());
        return bound.Nodes().Exists(node => node == row || node == outerRow || RuleParser.IsDatabaseOnly(node))
            ? null
            : bound;
    }

    protected override Expression Test(Expression test, bool unknown)
    {
        Column[] read = [.. test.Nodes().Select(ColumnAt).OfType<Column>()];
        if (read.Length > 0 && IsDecidedAlike(test, read))
        {
            return base.Test(test, unknown);
        }

        if (read is [{ Type.IsDecimalOrTime: true } measured] && test is BinaryExpression pair && ComparesWith(pair))
        {
            Expression Boxed(Expression side) => NullSafe.Lift(Bind(side)!, Actor).To(typeof(object));

            Expression isSure = Call(
                Constant(measured.Type),
                nameof(ColumnType.OrdersAsInMemory),
                null,
                Boxed(pair.Left),
                Boxed(pair.Right));
            return Condition(isSure, base.Test(test, unknown), Assume(unknown));
        }

        // Values that are equal here are equal under any collation or converter. Values that differ here may not there.
        bool asksIfSurelyTrue = !unknown;
        if (asksIfSurelyTrue
            && IsEquality(test)
            && read.All(column => column.Type.IsDiscrete || column.Type.IsText)
            && ConvertAlike(read))
        {
            return base.Test(test, unknown);
        }

        return Assume(unknown);
    }

    /// <summary>Two columns that are compared with each other must store one value in the same way.</summary>
    private static bool ConvertAlike(Column[] read) =>
        read.DistinctBy(column => column.Mapping.Converter?.GetType()).Count() <= 1
            && (read.Length <= 1 || read.All(column => column.Property.GetValueConverter() is null));

    private static bool IsStoredAsItsNumber(Column column) =>
        column.Type.ComparesAsInMemory
        && column.Property.GetValueConverter() is null
        && (Widening.Contains(column.Type.Stored)
            || column.Type.Stored == typeof(bool)
            || column.Type.Stored == typeof(DateOnly));

    private static bool KeepsValue(UnaryExpression cast)
    {
        static Type Bare(Type type) => Nullable.GetUnderlyingType(type) ?? type;
        static Type Number(Type type) => type.IsEnum ? type.GetEnumUnderlyingType() : type;

        Type from = Number(Bare(cast.Operand.Type));
        Type to = Number(Bare(cast.Type));
        bool widens = Widening.Contains(from) && Array.IndexOf(Widening, from) < Array.IndexOf(Widening, to);
        return cast.Method is null && (from == to || widens || to == typeof(object));
    }

    /// <summary>
    /// Whether a test only compares two plain values, of which one may be a whole number made a decimal.
    /// </summary>
    private bool ComparesWith(BinaryExpression pair)
    {
        bool IsWholeNumber(Expression side) => side is UnaryExpression { NodeType: ExpressionType.Convert } cast
            && (IsWholeNumber(cast.Operand)
                || (Widening.Contains(cast.Operand.Type.WithoutNull()) && IsPlain(cast.Operand)));

        return pair.IsComparison()
            && pair.Left.Type != typeof(object)
            && (IsPlain(pair.Left) || IsWholeNumber(pair.Left))
            && (IsPlain(pair.Right) || IsWholeNumber(pair.Right));
    }

    private bool IsDecidedAlike(Expression test, Column[] read)
    {
        if (IsNullTest(test))
        {
            return read.All(column => column.Mapping.Converter is not { ConvertsNulls: true });
        }

        if (IsEquality(test) || IsPlain(test))
        {
            return read.All(column => column.Type.ComparesAsInMemory) && ConvertAlike(read);
        }

        return IsWholeNumberLogic(test) && read.All(IsStoredAsItsNumber);
    }

    private bool IsNullTest(Expression test) => test switch
    {
        MemberExpression { Member.Name: "HasValue", Expression: { } value } => IsPlain(value),
        BinaryExpression { NodeType: ExpressionType.Equal, Right: ConstantExpression { Value: null } } equal =>
            IsPlain(equal.Left),
        BinaryExpression { NodeType: ExpressionType.Equal, Left: ConstantExpression { Value: null } } equal =>
            IsPlain(equal.Right),
        _ => false,
    };

    private bool IsEquality(Expression test) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.Equal } equal => IsPlain(equal.Left) && IsPlain(equal.Right),
        MethodCallExpression { Object: null, Arguments: [ActorValue, var item] } call
            when call.Method.Name == nameof(Enumerable.Contains) => IsPlain(item),
        _ => false,
    };

    /// <summary>
    /// Comparisons, bit tests and fallbacks for null. Arithmetic is left out: it overflows and divides differently.
    /// </summary>
    private bool IsWholeNumberLogic(Expression node) => node switch
    {
        BinaryExpression
        {
            NodeType: ExpressionType.Equal or ExpressionType.LessThan or ExpressionType.LessThanOrEqual
                or ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual
                or ExpressionType.Coalesce or ExpressionType.And,
        } pair => IsWholeNumberLogic(pair.Left) && IsWholeNumberLogic(pair.Right),
        UnaryExpression { NodeType: ExpressionType.Convert } cast when KeepsValue(cast) || cast.Type == typeof(Enum) =>
            IsWholeNumberLogic(cast.Operand),
        MethodCallExpression { Object: { } value } call
            when call.Method.Name is nameof(Enum.HasFlag) or nameof(Nullable<>.GetValueOrDefault) =>
            IsWholeNumberLogic(value) && call.Arguments.All(IsWholeNumberLogic),
        _ => IsPlain(node),
    };

    /// <summary>A column, a constant or a value of the actor's, as it is.</summary>
    private bool IsPlain(Expression operand) => operand switch
    {
        UnaryExpression { NodeType: ExpressionType.Convert } cast => KeepsValue(cast) && IsPlain(cast.Operand),
        MemberExpression { Member.Name: "Value", Expression: { } owner }
            when Nullable.GetUnderlyingType(owner.Type) is not null => IsPlain(owner),
        _ => operand is ActorValue or ConstantExpression || ColumnAt(operand) is not null,
    };

    private Column? ColumnAt(Expression node) => type.ColumnAt(node, row);
}

using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

internal enum FilterKind
{
    Equal,
    AnyOf,
    Contains,
    From,
    To,
}

/// <summary>One parameter of the query string. A row passes if any of the fields matches.</summary>
internal sealed record ListFilter(string Name, FilterKind Kind, ListField[] Fields)
{
    public Type ValueType => TextValues.Plain(Fields[0].Value.Type);

    /// <summary>The test of one field.</summary>
    /// <param name="field">The field's value in the row.</param>
    /// <param name="values">What was asked for.</param>
    /// <param name="isDay">Whether it was a date without a time.</param>
    public Expression Test(Expression field, object[] values, bool isDay) => Kind switch
    {
        FilterKind.AnyOf =>
            Call(typeof(Enumerable), nameof(Enumerable.Contains), [field.Type], Sql.Value(ArrayOf(field.Type, values), field.Type.MakeArrayType()), field),

        // The database folds the case of both sides, because SQLite folds only ASCII and the two must agree.
        FilterKind.Contains => Call(Lower(field), nameof(string.Contains), null, Lower(Sql.ValueInDatabase((string)values[0]))),
        FilterKind.From => Compare(ExpressionType.GreaterThanOrEqual, field, values[0]),
        FilterKind.To when isDay && NextDay(values[0]) is { } next => Compare(ExpressionType.LessThan, field, next),
        FilterKind.To => Compare(ExpressionType.LessThanOrEqual, field, values[0]),
        _ => Sql.Equal(field, values[0]),
    };

    private static MethodCallExpression Lower(Expression text) => Call(text, nameof(string.ToLower), null);

    private static BinaryExpression Compare(ExpressionType test, Expression field, object value) =>
        value is string ? MakeBinary(test, Call(typeof(string), nameof(string.Compare), null, field, Sql.Value(value, field.Type)), Constant(0))
        : MakeBinary(test, field, Sql.Value(value, field.Type));

    private static object? NextDay(object value) => value switch
    {
        DateTime day when day < DateTime.MaxValue.Date => day.AddDays(1),
        DateTimeOffset day when day.Date < DateTime.MaxValue.Date => day.AddDays(1),
        _ => null,
    };

    private static Array ArrayOf(Type type, object[] values)
    {
        var array = Array.CreateInstance(type, values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            array.SetValue(values[i], i);
        }

        return array;
    }
}

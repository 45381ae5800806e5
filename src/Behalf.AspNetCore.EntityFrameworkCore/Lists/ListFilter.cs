using System.Linq.Expressions;
using System.Reflection;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

internal enum FilterKind
{
    Equal,
    AnyOf,
    Contains,
    Search,
    From,
    To,
}

/// <summary>One parameter of the query string. A row passes if any of the fields matches.</summary>
internal sealed record ListFilter(string Name, FilterKind Kind, ListField[] Fields)
{
    private static readonly MethodInfo TextCompare =
        typeof(string).GetMethod(nameof(string.Compare), [typeof(string), typeof(string)])!;
    public Type ValueType => Fields[0].ValueType;

    /// <summary>What a row must match, all of it: each word of a search, or else the values together.</summary>
    public IEnumerable<object[]> TermsOf(object[] values) => values switch
    {
        [] => [],
        [string search] when Kind == FilterKind.Search =>
            TextSearch.WordsOf(search).Select(word => new object[] { word }),
        _ => [values],
    };

    /// <summary>The test of one field.</summary>
    public Expression Test(Expression field, IProperty? column, object[] values, bool isDay) => Kind switch
    {
        FilterKind.AnyOf or FilterKind.Equal when TextMoments.AreIn(column) =>
            values.Select(value => Compare(ExpressionType.Equal, field, column, value)).Aggregate(OrElse),
        FilterKind.AnyOf => SqlParameters.Among(field, values),
        FilterKind.Contains or FilterKind.Search => TextSearch.Contains(field, (string)values[0]),
        FilterKind.From => Compare(ExpressionType.GreaterThanOrEqual, field, column, values[0]),
        FilterKind.To when isDay && NextDay(values[0]) is { } next =>
            Compare(ExpressionType.LessThan, field, column, next),
        FilterKind.To => Compare(ExpressionType.LessThanOrEqual, field, column, values[0]),
        _ => SqlParameters.Equal(field, values[0]),
    };

    private static BinaryExpression Compare(
        ExpressionType test, Expression field, IProperty? column, object value) => value switch
        {
            string => MakeBinary(test, Call(TextCompare, field, SqlParameters.Value(value, field.Type)), Constant(0)),
            DateTimeOffset moment when TextMoments.AreIn(column) =>
                MakeBinary(test, TextMoments.Ticks(field), TextMoments.Ticks(moment)),
            _ => MakeBinary(test, field, SqlParameters.Value(value, field.Type)),
        };

    private static object? NextDay(object value) => value switch
    {
        DateTime day when day < DateTime.MaxValue.Date => day.AddDays(1),
        DateTimeOffset day when day.Date < DateTime.MaxValue.Date => day.AddDays(1),
        _ => null,
    };
}

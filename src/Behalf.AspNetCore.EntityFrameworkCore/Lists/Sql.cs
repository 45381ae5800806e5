using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Builds the parts of a query so that values become parameters, and EF Core compiles each shape once.</summary>
internal static class Sql
{
    public static Expression Value(object value, Type type) =>
        Expression.Convert(Expression.Field(Expression.Constant(new StrongBox<object>(value)), nameof(StrongBox<>.Value)), type);

    /// <summary>A parameter on which calls are left for the database to make.</summary>
    public static Expression ValueInDatabase(string text) => Expression.Call(typeof(EF), nameof(EF.Parameter), [typeof(string)], Value(text, typeof(string)));

    // A key type of the app's own need not have an == operator.
    public static Expression Equal(Expression field, object value) =>
        TextValues.Plain(field.Type) is { IsValueType: true, IsPrimitive: false, IsEnum: false } plain && plain.GetMethod("op_Equality") is null
            ? Expression.Call(typeof(object), nameof(Equals), null, field.To(typeof(object)), Value(value, field.Type).To(typeof(object)))
            : Expression.Equal(field, Value(value, field.Type));

    public static IQueryable<TRow> WhereEqual<TRow>(this IQueryable<TRow> rows, IPropertyBase property, object value)
    {
        ParameterExpression row = Expression.Parameter(typeof(TRow), "row");
        return rows.Where(Expression.Lambda<Func<TRow, bool>>(Equal(Column.Read(row, property), value), row));
    }
}

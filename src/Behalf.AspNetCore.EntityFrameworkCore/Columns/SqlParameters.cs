using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Columns;

/// <summary>
/// Builds the parts of a query so that values become parameters, and EF Core compiles each shape once.
/// </summary>
internal static class SqlParameters
{
    private static readonly ConcurrentDictionary<Type, Func<object, Expression>> Boxes = new();

    private static readonly MethodInfo Contains =
        new Func<IEnumerable<int>, int, bool>(Enumerable.Contains).Method.GetGenericMethodDefinition();

    /// <summary>
    /// A field of exactly this type, which EF Core reads directly. To get past a cast, it would compile a lambda on
    /// every run.
    /// </summary>
    public static Expression Value(object value, Type type) => Boxes.GetOrAdd(type, BoxerOf)(value);

    /// <summary>A parameter on which calls are left for the database to make.</summary>
    public static Expression ValueInDatabase<T>(T value)
        where T : notnull => Expression.Call(new Func<T, T>(EF.Parameter).Method, Value(value, typeof(T)));

    public static Expression Equal(Expression field, object value)
    {
        Expression parameter = Value(value, field.Type);

        // A key type of the app's own need not have an == operator.
        Type plain = TextValues.Plain(field.Type);
        bool isStruct = plain is { IsValueType: true, IsPrimitive: false, IsEnum: false };
        if (!isStruct || plain.GetMethod("op_Equality") is not null)
        {
            return Expression.Equal(field, parameter);
        }

        return Expression.Call(
            typeof(object), nameof(Equals), null, field.To(typeof(object)), parameter.To(typeof(object)));
    }

    public static Expression Among(Expression field, IReadOnlyList<object> values)
    {
        var array = Array.CreateInstance(field.Type, values.Count);
        for (int i = 0; i < values.Count; i++)
        {
            array.SetValue(values[i], i);
        }

        return Expression.Call(Contains.MakeGenericMethod(field.Type), Value(array, array.GetType()), field);
    }

    public static IQueryable<TRow> WhereEqual<TRow>(this IQueryable<TRow> rows, IPropertyBase property, object value)
    {
        ParameterExpression row = Expression.Parameter(typeof(TRow), "row");
        return rows.Where(Expression.Lambda<Func<TRow, bool>>(Equal(MappedPath.Read(row, property), value), row));
    }

    private static Func<object, Expression> BoxerOf(Type type) => typeof(SqlParameters)
        .GetMethod(nameof(Box), BindingFlags.NonPublic | BindingFlags.Static)!
        .MakeGenericMethod(type)
        .CreateDelegate<Func<object, Expression>>();

    private static MemberExpression Box<T>(object value) =>
        Expression.Field(Expression.Constant(new StrongBox<T>((T)value)), nameof(StrongBox<>.Value));
}

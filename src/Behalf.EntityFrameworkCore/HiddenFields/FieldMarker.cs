using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using Behalf.Conditions;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>Stands for <c>CanReadField</c> in a query, until the field's rules take its place.</summary>
internal static class FieldMarker
{
    private static readonly MethodInfo Method = new Func<object, string, bool>(IsReadable).Method;

    public static Expression For(Expression row, string field) =>
        Expression.Call(Method, row, Expression.Constant(field));

    public static (Expression Row, string Field)? At(Expression node) =>
        node is MethodCallExpression { Arguments: [var row, ConstantExpression { Value: string field }] } call
        && call.Method == Method
            ? (row, field)
            : null;

    /// <summary>
    /// Turns a call of <c>CanReadField</c> into the marker. One that SQL cannot answer is left to run in memory.
    /// </summary>
    public static Expression Normalize(Expression node, IModel model)
    {
        if (node is not MethodCallExpression { Method.Name: nameof(IPolicies.CanReadField) } call
            || call.Method.DeclaringType != typeof(IPolicies))
        {
            return node;
        }

        Expression row = call.Arguments[0];
        string? field = call.Arguments[1] switch
        {
            UnaryExpression { Operand: LambdaExpression selector } => FieldPath.Of(selector),
            ConstantExpression { Value: LambdaExpression selector } => FieldPath.Of(selector),
            ConstantExpression { Value: string name } when Has(row.Type, name) => name,
            _ => null,
        };
        if (field is null)
        {
            return node;
        }

        Type type = Paths.WithoutPlainCasts(row).Type;
        return model.GetEntityTypes().Any(entity => !entity.IsOwned() && entity.ClrType.IsAssignableTo(type))
            ? For(row, field)
            : Expression.Call(
                call.Object!, call.Method.Name, null, row.To(typeof(object)), Expression.Constant(field));
    }

    private static bool IsReadable(object row, string field) => throw new UnreachableException();

    /// <summary>A misspelt name matches no rule, and would count as readable.</summary>
    private static bool Has(Type type, string path) => path.Split('.').Aggregate(
        (Type?)type,
        (owner, name) => owner?.GetProperties()
            .FirstOrDefault(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?.PropertyType) is not null;
}

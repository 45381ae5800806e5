using System.Linq.Expressions;

namespace Behalf.Rules;

/// <summary>Fields are named by dotted paths, such as <c>Address.City</c>.</summary>
internal static class FieldPath
{
    public static string Of(LambdaExpression selector) => Of(selector.Body)
        ?? throw new PolicyException(
            [$"'{selector}' does not name a field. Write a path such as d => d.Address.City."]);

    /// <summary>The path from a lambda's parameter, or null for any other expression.</summary>
    public static string? Of(Expression? node) => node switch
    {
        UnaryExpression { NodeType: ExpressionType.Convert } cast => Of(cast.Operand),
        MemberExpression member => Below(member.Expression, member.Member.Name),
        MethodCallExpression
        {
            Method: { Name: "Property", DeclaringType.FullName: "Microsoft.EntityFrameworkCore.EF" },
            Arguments: [var owner, ConstantExpression { Value: string name }]
        } => Below(owner, name),
        _ => null,
    };

    /// <summary>The one path that a selector names, or each in <c>new { d.A, d.B }</c>.</summary>
    public static IEnumerable<string> AllOf(LambdaExpression selector)
    {
        ArgumentNullException.ThrowIfNull(selector);
        return selector.Body is NewExpression { Members: not null, Arguments.Count: > 0 } several
            ? several.Arguments.Select(field => Of(Expression.Lambda(field, selector.Parameters)))
            : [Of(selector)];
    }

    /// <summary>Whether the paths are the same, or one lies inside the other.</summary>
    public static bool Overlap(string one, string other) => one.Length < other.Length
        ? Overlap(other, one)
        : one.StartsWith(other, StringComparison.OrdinalIgnoreCase)
            && (one.Length == other.Length || one[other.Length] == '.');

    /// <summary>Whether the inner path is the outer one or lies inside it. For a grant, letter case counts.</summary>
    public static bool Contains(string outer, string inner) =>
        inner.StartsWith(outer, StringComparison.Ordinal)
        && (inner.Length == outer.Length || inner[outer.Length] == '.');

    private static string? Below(Expression? owner, string name)
    {
        if (owner is ParameterExpression or UnaryExpression { Operand: ParameterExpression })
        {
            return name;
        }

        return Of(owner) is { } above ? $"{above}.{name}" : null;
    }
}

using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Behalf;

/// <summary>A field that a list filters or sorts by.</summary>
internal sealed class ListField
{
    public ListField(LambdaExpression selector, ParameterExpression row)
    {
        Path = FieldPath.Of(selector);
        Value = (selector.Body is UnaryExpression { NodeType: ExpressionType.Convert } boxed && boxed.Type == typeof(object) ? boxed.Operand : selector.Body)
            .Replace(selector.Parameters[0], row);
        Reads = FieldReads.In(Value);
        Name = string.Join('.', Value.Nodes().OfType<MemberExpression>().Reverse().Select(step =>
            step.Member.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? JsonNamingPolicy.CamelCase.ConvertName(step.Member.Name)));
    }

    public string Path { get; }

    /// <summary>What the query string calls it.</summary>
    public string Name { get; }

    public Expression Value { get; }

    public List<(Expression Owner, string Path)> Reads { get; }
}

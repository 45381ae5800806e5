using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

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

    /// <summary>The field's column, if it is the entity's own.</summary>
    public IProperty? ColumnIn(IEntityType entity) => Array.Find(StoredField.Of(entity), stored => stored.Path == Path)?.Property;

    public void EnsureComparable(IEntityType entity)
    {
        if (TextValues.Plain(Value.Type) == typeof(DateTimeOffset) && ColumnIn(entity)?.GetRelationalTypeMapping() is { Converter: null, StoreType: "TEXT" })
        {
            throw new InvalidOperationException(
                $"SQLite cannot compare {entity.ShortName()}.{Path}, because it stores a DateTimeOffset as text. Use a UTC DateTime, or convert the column to a number.");
        }
    }
}

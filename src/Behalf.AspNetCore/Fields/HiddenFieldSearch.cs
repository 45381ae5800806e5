using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;

namespace Behalf;

/// <summary>Finds whether a serializer that knows nothing of field rules could reach a type that has some.</summary>
internal sealed class HiddenFieldSearch(FieldVisibility visibility)
{
    private const int MaxDepth = 64;

    private readonly ConcurrentDictionary<Type, Type?> _reached = new();

    /// <summary>The first type with field rules that the value holds or may hold, or null.</summary>
    public Type? In(object? value) => In(value, new(ReferenceEqualityComparer.Instance), 0);

    private Type? In(object? value, HashSet<object> seen, int depth)
    {
        if (value is null || IsPlain(value.GetType()) || !seen.Add(value))
        {
            return null;
        }

        Type type = value.GetType();
        if (_reached.GetOrAdd(type, key => Reached(key, [], 0)) is { } declared)
        {
            return declared;
        }

        // Members declared as object tell nothing, so their values are looked at. A lazy sequence cannot be looked at without running it.
        IEnumerable<object?>? inner = value switch
        {
            _ when depth > MaxDepth => null,
            IEnumerable items when items is ICollection || Items(type, typeof(ICollection<>)).Any() || Items(type, typeof(IReadOnlyCollection<>)).Any() => items.Cast<object?>(),
            _ when Items(type, typeof(IEnumerable<>)).Concat(Items(type, typeof(IAsyncEnumerable<>))).ToArray() is [_, ..] items => items.Contains(typeof(object)) ? null : [],
            IEnumerable => null,
            _ => Members(type).Where(member => !IsPlain(member.Type)).Select(member => member.Read(value)),
        };
        return inner is null ? type : inner.Select(item => In(item, seen, depth + 1)).FirstOrDefault(found => found is not null);
    }

    private Type? Reached(Type type, HashSet<Type> seen, int depth) =>
        IsPlain(type) || type == typeof(object) || depth > MaxDepth || !seen.Add(type) ? null
        : Array.Find(visibility.Fields, field => type.IsAssignableTo(field.RowType) || type.IsAssignableFrom(field.RowType))?.RowType
            ?? Items(type, typeof(IEnumerable<>)).Concat(Items(type, typeof(IAsyncEnumerable<>))).Concat(Members(type).Select(member => member.Type))
                .Select(inner => Reached(inner, seen, depth + 1)).FirstOrDefault(found => found is not null);

    private static bool IsPlain(Type type) => type.IsEnum || type.IsByRefLike || type.IsAssignableTo(typeof(MemberInfo))
        || (type.Namespace is "System" or "System.Text.Json" && !type.IsGenericType && !type.IsArray && type != typeof(object) && !type.IsInterface);

    private static IEnumerable<Type> Items(Type type, Type sequence) => type.GetInterfaces().Append(type)
        .Where(contract => contract.IsGenericType && contract.GetGenericTypeDefinition() == sequence).Select(contract => contract.GenericTypeArguments[0]);

    private static IEnumerable<(Type Type, Func<object, object?> Read)> Members(Type type) =>
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance).Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => (property.PropertyType, new Func<object, object?>(property.GetValue)))
            .Concat(type.GetFields(BindingFlags.Public | BindingFlags.Instance).Select(field => (field.FieldType, new Func<object, object?>(field.GetValue))));
}

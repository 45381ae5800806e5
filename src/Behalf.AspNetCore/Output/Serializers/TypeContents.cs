using System.Collections;
using System.Reflection;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>What a serializer that works by reflection finds inside a type.</summary>
internal static class TypeContents
{
    private const BindingFlags Visible = BindingFlags.Public | BindingFlags.Instance;

    /// <summary>Whether it is one value, such as a number or a date, and so holds no row.</summary>
    public static bool IsPlain(Type type)
    {
        // OData's results refer to its description of the model.
        if (type.IsEnum
            || type.IsByRefLike
            || type.IsAssignableTo(typeof(MemberInfo))
            || type.Namespace == "Microsoft.OData.Edm")
        {
            return true;
        }

        return type is { Namespace: "System" or "System.Text.Json" }
            && type is { IsGenericType: false, IsArray: false, IsInterface: false }
            && type != typeof(object);
    }

    /// <summary>Whether its items exist already, as opposed to a sequence that makes them when asked.</summary>
    public static bool IsCollection(Type type) =>
        type.IsAssignableTo(typeof(ICollection))
        || ArgumentsOf(type, typeof(ICollection<>), typeof(IReadOnlyCollection<>)).Length > 0;

    public static Type[] ItemTypes(Type type) => ArgumentsOf(type, typeof(IEnumerable<>), typeof(IAsyncEnumerable<>));

    public static IEnumerable<Type> MemberTypes(Type type) => Members(type).Select(member => member.Type);

    /// <summary>The values of the members that are not plain.</summary>
    public static IEnumerable<object?> MemberValues(object owner) =>
        Members(owner.GetType()).Where(member => !IsPlain(member.Type)).Select(member => member.ValueIn(owner));

    private static Type[] ArgumentsOf(Type type, params Type[] definitions) =>
    [
        .. type.GetInterfaces().Append(type)
            .Where(contract => contract.IsGenericType && definitions.Contains(contract.GetGenericTypeDefinition()))
            .Select(contract => contract.GenericTypeArguments[0]),
    ];

    private static IEnumerable<Member> Members(Type type)
    {
        // Of the platform's own collections, serializers write the items and no member.
        if (type.IsAssignableTo(typeof(IEnumerable))
            && type.Namespace?.StartsWith("System", StringComparison.Ordinal) == true)
        {
            return [];
        }

        return type.GetProperties(Visible)
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .Select(property => new Member(property.PropertyType, property.GetValue))
            .Concat(type.GetFields(Visible).Select(field => new Member(field.FieldType, field.GetValue)));
    }

    private sealed record Member(Type Type, Func<object, object?> Read)
    {
        // A getter that throws gives a serializer nothing either, and may be one that the serializer ignores.
        public object? ValueIn(object owner)
        {
            try
            {
                return Read(owner);
            }
            catch (TargetInvocationException)
            {
                return null;
            }
        }
    }
}

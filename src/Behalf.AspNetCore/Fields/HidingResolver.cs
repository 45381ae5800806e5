using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Behalf;

/// <summary>Changes JSON contracts so that they leave fields out. It looks at each type once; members that no rule concerns stay as they were.</summary>
internal sealed class HidingResolver : IJsonTypeInfoResolver
{
    private readonly IJsonTypeInfoResolver _inner;
    private readonly HiddenField[] _fields;
    private readonly HashSet<string> _innerNames;

    public HidingResolver(JsonSerializerOptions options, HiddenField[] fields)
    {
        _inner = options.TypeInfoResolver is null ? new DefaultJsonTypeInfoResolver() : JsonTypeInfoResolver.Combine([.. options.TypeInfoResolverChain]);
        _fields = fields;
        _innerNames = new(fields.SelectMany(field => field.Path.Split('.').Skip(1)), StringComparer.OrdinalIgnoreCase);
    }

    public JsonTypeInfo? GetTypeInfo(Type type, JsonSerializerOptions options)
    {
        JsonTypeInfo? contract = _inner.GetTypeInfo(type, options);
        if (contract is { Kind: JsonTypeInfoKind.Object })
        {
            HiddenField[] own = Array.FindAll(_fields, field => field.Concerns(type));
            foreach (JsonPropertyInfo property in contract.Properties.Where(property => property.Get is not null))
            {
                Guard(property, own);
            }
        }
        else if (contract is not null && Array.Find(_fields, field => IsClassOf(field, type)) is { } hidden)
        {
            throw new InvalidOperationException(
                $"{type.Name} is written by a JSON converter or as a collection, so {hidden.Path} cannot be left out of it. Remove the converter, or return another type.");
        }

        return contract;
    }

    /// <summary>Writes the member only where the test holds, and where it would have been written before.</summary>
    public static void WriteOnlyIf(JsonPropertyInfo property, Func<object, bool> test)
    {
        Func<object, object?, bool>? before = property.ShouldSerialize ?? AppWideCondition(property);
        property.ShouldSerialize = before is null ? (owner, _) => test(owner) : (owner, value) => test(owner) && before(owner, value);
    }

    private void Guard(JsonPropertyInfo property, HiddenField[] own)
    {
        string name = JsonNames.MemberOf(property);
        HiddenField[] whole = Array.FindAll(own, field => field.Path.Equals(name, StringComparison.OrdinalIgnoreCase));
        HiddenField[] parts = Array.FindAll(own, field => PartialObjects.Inside(field.Path, name) is not null);
        bool mayBePart = _innerNames.Contains(name);
        if (whole.Length + parts.Length == 0 && !mayBePart)
        {
            return;
        }

        // Where a member cannot be written in part, all of it goes.
        var divisible = new Lazy<bool>(() => IsDivisible(property));
        HiddenField[] both = [.. whole, .. parts];
        WriteOnlyIf(property, owner => !HiddenField.AnyHides(parts.Length == 0 || divisible.Value ? whole : both, owner)
            && !(mayBePart && PartialObjects.HiddenIn(owner).Any(path =>
                path.Equals(name, StringComparison.OrdinalIgnoreCase) || (PartialObjects.Inside(path, name) is not null && !divisible.Value))));
        if ((parts.Length > 0 || mayBePart) && !property.PropertyType.IsValueType && property.PropertyType != typeof(string))
        {
            Func<object, object?> get = property.Get!;
            property.Get = owner => get(owner) is var value && value is not null && divisible.Value
                ? PartialObjects.Without(value, [.. parts.Where(field => field.Hides(owner)).Select(field => field.Path).Concat(PartialObjects.HiddenIn(owner))
                    .Select(path => PartialObjects.Inside(path, name)).OfType<string>()])
                : value;
        }
    }

    private static bool IsClassOf(HiddenField field, Type type) =>
        type.IsAssignableTo(field.RowType) || (type != typeof(object) && field.RowType.IsSubclassOf(type));

    // A struct has no identity by which to remember what is hidden in it, and a converter asks no contract.
    private static bool IsDivisible(JsonPropertyInfo property) => !property.PropertyType.IsValueType && property.CustomConverter is null
        && property.Options.GetTypeInfo(property.PropertyType).Kind == JsonTypeInfoKind.Object;

    // Setting ShouldSerialize switches the options' own conditions off for that member.
    private static Func<object, object?, bool>? AppWideCondition(JsonPropertyInfo property)
    {
        Type type = property.PropertyType;
        if (property.AttributeProvider?.IsDefined(typeof(JsonIgnoreAttribute), inherit: false) == true)
        {
            return null;
        }

        if (property is { Set: null, Options.IgnoreReadOnlyProperties: true }
            && (type == typeof(string) || !type.IsAssignableTo(typeof(System.Collections.IEnumerable))))
        {
            return (_, _) => false;
        }

        object? blank = type.IsValueType && Nullable.GetUnderlyingType(type) is null ? RuntimeHelpers.GetUninitializedObject(type) : null;
        return property.Options.DefaultIgnoreCondition switch
        {
            JsonIgnoreCondition.WhenWritingNull => (_, value) => value is not null,
            JsonIgnoreCondition.WhenWritingDefault => (_, value) => !Equals(value, blank),
            _ => null,
        };
    }
}

using System.Collections.ObjectModel;
using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Behalf.Conditions;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>
/// Makes types that exist only to be described. No class has exactly a resource's permitted members, and the API
/// explorer, which every OpenAPI generator reads, describes nothing but types.
/// </summary>
internal sealed class DescribedTypes(JsonSerializerOptions json)
{
    private const MethodAttributes Accessor =
        MethodAttributes.Public | MethodAttributes.Abstract | MethodAttributes.Virtual | MethodAttributes.SpecialName;

    private readonly ModuleBuilder _module = AssemblyBuilder
        .DefineDynamicAssembly(new("Behalf.Descriptions"), AssemblyBuilderAccess.Run)
        .DefineDynamicModule("Behalf.Descriptions");

    private readonly Dictionary<(string Name, object Source), Type> _made = [];

    /// <summary>An enum whose members have these names in JSON.</summary>
    public Type Choice(string name, string[] words) => Once(name, words, unique =>
    {
        EnumBuilder choice = _module.DefineEnum(unique, TypeAttributes.Public, typeof(int));
        choice.SetCustomAttribute(Attribute<JsonConverterAttribute, Type>(typeof(JsonStringEnumConverter)));
        foreach ((int index, string word) in words.Index())
        {
            choice.DefineLiteral($"Choice{index}", index)
                .SetCustomAttribute(Attribute<JsonStringEnumMemberNameAttribute, string>(word));
        }

        return choice.CreateType();
    });

    public Type Body(string name, InputList input, bool isNew) =>
        Object(name, input, [.. MembersOf(name, input, isNew)]);

    private static CustomAttributeBuilder Attribute<TAttribute, TArgument>(TArgument argument) =>
        new(typeof(TAttribute).GetConstructor([typeof(TArgument)])!, [argument]);

    private static bool Describes(CustomAttributeData attribute) =>
        attribute.AttributeType == typeof(DescriptionAttribute)
        || attribute.AttributeType == typeof(JsonConverterAttribute)
        || (attribute.AttributeType.Assembly == typeof(RequiredAttribute).Assembly
            && attribute.AttributeType.IsAssignableTo(typeof(ValidationAttribute))
            && attribute.AttributeType != typeof(RequiredAttribute)
            && !attribute.ConstructorArguments.Any(argument =>
                argument.Value is ReadOnlyCollection<CustomAttributeTypedArgument>));

    private static CustomAttributeBuilder CopyOf(CustomAttributeData attribute) => new(
        attribute.Constructor,
        [.. attribute.ConstructorArguments.Select(ValueOf)],
        [.. attribute.NamedArguments.Select(named => (PropertyInfo)named.MemberInfo)],
        [.. attribute.NamedArguments.Select(named => ValueOf(named.TypedValue))]);

    private static object? ValueOf(CustomAttributeTypedArgument argument) =>
        argument.ArgumentType.IsEnum ? Enum.ToObject(argument.ArgumentType, argument.Value!) : argument.Value;

    /// <summary>The property, and a positional record's parameter of that name.</summary>
    private static IEnumerable<ICustomAttributeProvider> PlacesOf(MemberPath member) =>
        member.Last.DeclaringType!.GetConstructors()
            .SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => parameter.Name == member.Last.Name)
            .Append<ICustomAttributeProvider>(member.Last);

    private static void Define(TypeBuilder owner, string name, Member member)
    {
        Type type = member.AllowsNull ? member.Type.OrNull() : member.Type.WithoutNull();
        PropertyBuilder property = owner.DefineProperty(name, PropertyAttributes.None, type, null);
        property.SetGetMethod(owner.DefineMethod($"get_{name}", Accessor, type, null));
        property.SetSetMethod(owner.DefineMethod($"set_{name}", Accessor, null, [type]));
        property.SetCustomAttribute(Attribute<JsonPropertyNameAttribute, string>(member.Path[0]));
        property.SetCustomAttribute(Attribute<NullableAttribute, byte>((byte)(member.AllowsNull ? 2 : 1)));
        if (member.IsRequired)
        {
            property.SetCustomAttribute(new(typeof(RequiredAttribute).GetConstructor([])!, []));
        }

        Array.ForEach(member.Attributes, attribute => property.SetCustomAttribute(CopyOf(attribute)));
    }

    private IEnumerable<Member> MembersOf(string name, InputList input, bool isNew)
    {
        foreach (InputField field in input.Fields)
        {
            yield return MemberOf(input, field, isNew);
        }

        foreach (InputRelation relation in input.Relations)
        {
            Type item = relation.Item is { } part
                ? Object(name + relation.Path, part, [.. KeyAndFields(relation, part)])
                : relation.Key.SingleOrDefault()?.Type ?? typeof(object);
            yield return new([JsonNames.Of(json, input.Type, relation.Path)], item.MakeArrayType());
        }
    }

    private IEnumerable<Member> KeyAndFields(InputRelation relation, InputList part) =>
        relation.Key.Select(key => new InputField(key, key))
            .UnionBy(part.Fields, field => field.Path)
            .Select(field => MemberOf(part, field, isNew: false));

    private Member MemberOf(InputList input, InputField field, bool isNew)
    {
        ICustomAttributeProvider[] places =
            [.. new[] { field.Source, field.Target }.OfType<MemberPath>().Distinct().SelectMany(PlacesOf)];
        RequiredAttribute? required = places
            .SelectMany(place => place.GetCustomAttributes(typeof(RequiredAttribute), inherit: true))
            .Cast<RequiredAttribute>()
            .FirstOrDefault();
        bool allowsNull = field.AllowsNull && required is null;

        // A member may be left out of a create if the value that it starts with is valid.
        bool isRequired = isNew && !allowsNull && !input.Type.IsAbstract
            && field.Source.OwnerIn(MemberPath.Blank(input.Type)) is { } owner
            && (field.Source.Last.GetValue(owner) is not { } start || required?.IsValid(start) == false);
        return new(JsonNames.Of(json, input.Type, field.Path).Split('.'), field.Source.Type, allowsNull, isRequired)
        {
            Attributes =
            [
                .. places
                    .SelectMany(place =>
                        (place as MemberInfo)?.CustomAttributes ?? ((ParameterInfo)place).CustomAttributes)
                    .Where(Describes)
                    .DistinctBy(attribute => attribute.AttributeType),
            ],
        };
    }

    private Type Object(string name, object source, Member[] members) => Once(name, source, unique =>
    {
        TypeBuilder type = _module.DefineType(unique, TypeAttributes.Public | TypeAttributes.Abstract);
        foreach ((int index, IGrouping<string, Member> named) in members.GroupBy(member => member.Path[0]).Index())
        {
            Member[] inside = [.. named.Select(member => member with { Path = member.Path[1..] })];
            Member member = inside[0].Path.Length == 0
                ? named.First()
                : new(
                    [named.Key],
                    Object(name + char.ToUpperInvariant(named.Key[0]) + named.Key[1..], source, inside),
                    IsRequired: inside.Any(each => each.IsRequired));
            Define(type, $"Member{index}", member);
        }

        return type.CreateType();
    });

    private Type Once(string name, object source, Func<string, Type> make)
    {
        name = string.Concat(name.Where(char.IsLetterOrDigit));
        if (!_made.TryGetValue((name, source), out Type? type))
        {
            int namesakes = _made.Keys.Count(key => key.Name == name);
            _made[(name, source)] = type = make(namesakes == 0 ? name : $"{name}{namesakes + 1}");
        }

        return type;
    }

    private sealed record Member(string[] Path, Type Type, bool AllowsNull = false, bool IsRequired = false)
    {
        public CustomAttributeData[] Attributes { get; init; } = [];
    }
}

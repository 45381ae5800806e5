using System.Reflection;
using System.Text.Json.Serialization;
using Behalf.AspNetCore.Framework;
using Behalf.Text;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Everything that a write to one resource may send: listed fields of the row, or the members of an input type.
/// </summary>
/// <param name="Type">The input type, or the row's type.</param>
/// <param name="Fields">The values that may be sent.</param>
/// <param name="Apply">Gives the row what the input holds beyond the members that they share.</param>
internal sealed record InputList(Type Type, InputField[] Fields, Func<object, object, Task>? Apply = null)
{
    private const int MaxNesting = 4;

    public InputRelation[] Relations { get; init; } = [];

    /// <summary>The fields that every save fills in.</summary>
    public string[] Stamps { get; init; } = [];

    /// <summary>Whether the controller has a binding step of its own, which may read what no field takes.</summary>
    public bool IsBoundByApp { get; init; }

    public static InputList OfFields(Type row, IEnumerable<string> paths, Action<string> report)
    {
        List<InputField> fields = [];
        foreach (string path in paths.Distinct())
        {
            if (MemberPath.Find(row, path) is not { CanSet: true } member)
            {
                report($"{row.Name}.{path} cannot be permitted, because it is not a property with a setter.");
            }
            else if (!InputField.IsValue(member.Type))
            {
                report(
                    $"{row.Name}.{path} is not a single value. "
                    + "Permit each of its members, such as row => row.Address.City, or a foreign key.");
            }
            else
            {
                fields.Add(new(member, member));
            }
        }

        return new(row, [.. fields]);
    }

    public static InputList OfType(Type input, Type row, Func<object, object, Task>? apply, Action<string> report)
    {
        List<InputField> fields = [];
        foreach (MemberPath member in Members(input, []))
        {
            MemberPath? target = MemberPath.Find(row, member.Path) is { CanSet: true } same
                && TextValues.Plain(same.Type) == TextValues.Plain(member.Type) ? same : null;
            var field = new InputField(member, target);
            if (!InputField.IsValue(member.Type))
            {
                report($"{input.Name}.{member.Path} is neither a value, a list of values nor an object of those.");
            }
            else if (target is null && apply is null && !field.IsFile)
            {
                report($"{row.Name} has no settable {member.Path} of the type that {input.Name} gives it."
                    + $"{Suggestion.For(member.Path, row.GetProperties().Select(property => property.Name))} To use "
                    + "it otherwise, pass Accept a function.");
            }

            fields.Add(field);
        }

        return new(input, [.. fields], apply);
    }

    private static IEnumerable<MemberPath> Members(Type type, PropertyInfo[] above) =>
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(property =>
                property.SetMethod is { IsPublic: true }
                && property.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition != JsonIgnoreCondition.Always)
            .SelectMany(property => InputField.IsValue(property.PropertyType) || above.Length == MaxNesting
                || property.PropertyType.Namespace?.StartsWith("System", StringComparison.Ordinal) == true
                || property.PropertyType.IsArray
                    ? [new MemberPath([.. above, property])]
                    : Members(property.PropertyType, [.. above, property]));
}

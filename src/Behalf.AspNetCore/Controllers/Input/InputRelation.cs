using Behalf.AspNetCore.Framework;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>A collection that a write may send. Only the data model tells whether it holds links or parts.</summary>
/// <param name="member">The collection.</param>
/// <param name="itemType">The type of its items.</param>
/// <param name="itemFields">The fields that may be sent for an item, or null for all that it has.</param>
internal sealed class InputRelation(MemberPath member, Type itemType, string[]? itemFields)
{
    public MemberPath Member => member;

    public string Path => member.Path;

    public Type ItemType => itemType;

    public string[]? ItemFields => itemFields;

    /// <summary>The members that name an item, once the model is known.</summary>
    public MemberPath[] Key { get; set; } = [];

    /// <summary>What may be sent for a part, once the model is known. A link has only its key.</summary>
    public InputList? Item { get; set; }

    public static Type? ItemTypeOf(Type collection) => collection == typeof(string)
        ? null
        : collection.GetInterfaces().Append(collection)
            .FirstOrDefault(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IEnumerable<>))
            ?.GenericTypeArguments[0];
}

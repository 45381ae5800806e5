using System.Collections;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ModelBinding;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>One value that a write may send.</summary>
/// <param name="source">The member that receives it: of the input type, or of the row if there is none.</param>
/// <param name="target">The row's member of the same name, if it has one.</param>
internal sealed class InputField(MemberPath source, MemberPath? target)
{
    public const int MaxItems = 1000;

    public MemberPath Source => source;

    public MemberPath? Target => target;

    public string Path => source.Path;

    /// <summary>The type of each value, if the field is a list.</summary>
    public Type? ItemType { get; } = ItemTypeOf(source.Type);

    public bool AllowsNull => source.AllowsNull && target?.AllowsNull != false;

    /// <summary>Whether only an upload can give it a value.</summary>
    public bool IsFile => IsFileType(source.Type);

    public bool TakesFile => IsFile || source.Type == typeof(byte[]);

    /// <summary>
    /// Whether the type is one value or a list of values, as opposed to an object whose members must be named.
    /// </summary>
    public static bool IsValue(Type type) => IsFileType(type) || TextValues.CanParse(ItemTypeOf(type) ?? type);

    /// <summary>
    /// What MVC knows of a member. A positional record has its attributes on the constructor's parameters.
    /// </summary>
    public static ModelMetadata[] PlacesOf(IModelMetadataProvider provider, Type owner, string member)
    {
        ModelMetadata type = provider.GetMetadataForType(owner);
        return
        [
            .. (type.BoundConstructor?.BoundConstructorParameters ?? [])
                .Concat(type.Properties)
                .Where(place => place.Name == member),
        ];
    }

    public ModelMetadata MetadataIn(IModelMetadataProvider provider) =>
        PlacesOf(provider, source.Last.DeclaringType!, source.Last.Name).FirstOrDefault()
        ?? provider.GetMetadataForType(source.Type);

    public ReadValue Blank() => AllowsNull ? default(ReadValue) : InputProblem.Missing;

    /// <summary>A list of the field's type, or the problem with its first bad item.</summary>
    public ReadValue ListOf<TSent>(IReadOnlyList<TSent> sent, Func<TSent, ReadValue> read)
    {
        if (sent.Count > MaxItems)
        {
            return InputProblem.TooMany;
        }

        IList items = Array.CreateInstance(ItemType!, sent.Count);
        for (int i = 0; i < sent.Count; i++)
        {
            ReadValue item = read(sent[i]);
            if (item.Problem is not null)
            {
                return item;
            }

            items[i] = item.Value;
        }

        return new(source.Type.IsArray
            ? items
            : Activator.CreateInstance(typeof(List<>).MakeGenericType(ItemType!), items));
    }

    private static bool IsFileType(Type type) =>
        type == typeof(IFormFileCollection) || (ItemTypeOf(type) ?? type) == typeof(IFormFile);

    private static Type? ItemTypeOf(Type type)
    {
        if (type.IsArray)
        {
            return type.GetElementType();
        }

        return type.GenericTypeArguments is [var item] && type.IsAssignableFrom(typeof(List<>).MakeGenericType(item))
            ? item
            : null;
    }
}

/// <summary>A value that was sent, or what is wrong with it.</summary>
internal readonly record struct ReadValue(object? Value, InputProblem? Problem = null)
{
    public static implicit operator ReadValue(InputProblem problem) => new(null, problem);
}

using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// Makes new objects of past values. An unknown field gets null or zero, and not its constructor's value.
/// </summary>
internal static class ObjectBuilder
{
    /// <param name="type">An entity type, or that of an owned or complex member.</param>
    /// <param name="values">The values of the row or the item that holds it.</param>
    /// <param name="prefix">The path of a member among those values, with a dot at its end.</param>
    /// <param name="owner">The object that an owned one belongs to.</param>
    public static object Create(ITypeBase type, PastValues values, string prefix = "", object? owner = null)
    {
        object created = Blanks.Of(type.ClrType) ?? RuntimeHelpers.GetUninitializedObject(type.ClrType);
        foreach (IProperty property in type.GetProperties())
        {
            string path = prefix + property.Name;
            Members.Set(created, property, values.Knows(path) ? values.ValueOf(path) : KeyOfOwner(property, owner));
        }

        foreach (IPropertyBase member in Members.EmbeddedIn(type))
        {
            string path = prefix + member.Name;
            if (member.IsCollection)
            {
                Members.SetItems(
                    created, member, [.. ItemsAt(path, values).Select(item => CreateItem(member, item, created))]);
            }
            else
            {
                bool isThere = IsRequired(member) || values.HasAnythingIn(path);
                Members.Set(
                    created, member, isThere ? Create(MappedPath.TypeOf(member), values, $"{path}.", created) : null);
            }
        }

        return created;
    }

    public static object CreateItem(IPropertyBase collection, PastValues item, object owner) =>
        Create(MappedPath.TypeOf(collection), item, prefix: "", owner);

    public static List<PastValues> ItemsAt(string path, PastValues values) =>
        values.Knows(path) ? (List<PastValues>)values.ValueOf(path)! : [];

    public static bool IsRequired(IPropertyBase member) =>
        member is IComplexProperty { IsNullable: false } or INavigation { ForeignKey.IsRequiredDependent: true };

    /// <summary>History does not repeat the owner's key in its members. Null for any other property.</summary>
    private static object? KeyOfOwner(IProperty property, object? owner) =>
        property.GetContainingForeignKeys().FirstOrDefault(key => key.IsOwnership) is { } ownership
            ? MappedPath.ValueIn(
                owner, ownership.PrincipalKey.Properties[ownership.Properties.ToList().IndexOf(property)])
            : null;
}

using System.ComponentModel;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// Makes new objects of past values. An unknown field gets null or zero, and not its constructor's value.
/// </summary>
/// <param name="tracker">The context that is to track them, if any.</param>
internal sealed class ObjectBuilder(DbContext? tracker)
{
    private readonly Dictionary<IEntityType, Func<MaterializationContext, object>> _proxies = [];

    /// <param name="type">An entity type, or that of an owned or complex member.</param>
    /// <param name="values">The values of the row or the item that holds it.</param>
    /// <param name="prefix">The path of a member among those values, with a dot at its end.</param>
    /// <param name="owner">The object that an owned one belongs to.</param>
    public object Create(ITypeBase type, PastValues values, string prefix = "", object? owner = null)
    {
        object created = Construct(type);
        DropRelatedRows(created, type);
        foreach (IProperty property in type.GetProperties())
        {
            string path = prefix + property.Name;
            Members.Set(created, property, values.Knows(path) ? values.ValueOf(path) : KeyOfOwner(property, owner));
        }

        foreach (IPropertyBase member in MappedPath.EmbeddedIn(type))
        {
            string path = prefix + member.Name;
            if (member.IsCollection)
            {
                Members.SetItems(
                    created, member, [.. ItemsAt(path, values).Select(item => CreateItem(member, item, created))]);
            }
            else
            {
                bool isThere = Members.IsRequired(member) || values.HasAnythingIn(path);
                Members.Set(
                    created, member, isThere ? Create(MappedPath.TypeOf(member), values, $"{path}.", created) : null);
            }
        }

        return created;
    }

    public object CreateItem(IPropertyBase collection, PastValues item, object owner) =>
        Create(MappedPath.TypeOf(collection), item, prefix: "", owner);

    public static List<PastValues> ItemsAt(string path, PastValues values) =>
        values.Knows(path) ? (List<PastValues>)values.ValueOf(path)! : [];

    /// <summary>A constructor may fill a navigation, whose row a restore would then insert.</summary>
    private static void DropRelatedRows(object created, ITypeBase type)
    {
        IEnumerable<INavigationBase> relations = type is IEntityType entity
            ? entity.GetNavigations().Concat<INavigationBase>(entity.GetSkipNavigations())
            : [];
        foreach (INavigationBase relation in relations.Where(relation =>
            !MappedPath.IsOwned(relation) && Members.ItemsOf(created, relation).Any()))
        {
            if (relation.IsCollection)
            {
                Members.SetItems(created, relation, []);
            }
            else
            {
                Members.Set(created, relation, value: null);
            }
        }
    }

    /// <summary>History does not repeat the owner's key in its members. Null for any other property.</summary>
    private static object? KeyOfOwner(IProperty property, object? owner) =>
        property.GetContainingForeignKeys().FirstOrDefault(key => key.IsOwnership) is { } ownership
            ? MappedPath.ValueIn(
                owner, ownership.PrincipalKey.Properties[ownership.Properties.ToList().IndexOf(property)])
            : null;

    /// <summary>
    /// A type that must report its changes, and does not, relies on a proxy that only EF Core can make.
    /// </summary>
    private object Construct(ITypeBase type)
    {
        if (tracker is null
            || type is not IEntityType entity
            || entity.GetChangeTrackingStrategy() == ChangeTrackingStrategy.Snapshot
            || entity.ClrType.IsAssignableTo(typeof(INotifyPropertyChanged)))
        {
            return Blanks.Of(type.ClrType) ?? RuntimeHelpers.GetUninitializedObject(type.ClrType);
        }

        if (!_proxies.TryGetValue(entity, out Func<MaterializationContext, object>? create))
        {
            _proxies[entity] =
                create = tracker.GetService<IStructuralTypeMaterializerSource>().GetEmptyMaterializer(entity);
        }

        return create(new(ValueBuffer.Empty, tracker));
    }
}

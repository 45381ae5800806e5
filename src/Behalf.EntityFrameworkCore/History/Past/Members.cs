using System.Collections;
using System.ComponentModel;
using System.Reflection;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// Sets the mapped members of objects as EF Core does when it loads them, past any guard in a setter.
/// </summary>
internal static class Members
{
    public static bool IsRequired(IPropertyBase member) =>
        member is IComplexProperty { IsNullable: false } or INavigation { ForeignKey.IsRequiredDependent: true };

    /// <summary>The items of a collection, or the one object of another member.</summary>
    public static IEnumerable<object> ItemsOf(object owner, IPropertyBase member) =>
        MappedPath.ValueIn(owner, member) switch
        {
            null => [],
            IEnumerable items when member.IsCollection => items.Cast<object>(),
            var only => [only],
        };

    public static void Set(object owner, IPropertyBase member, object? value)
    {
        if (member.IsShadowProperty())
        {
            return;
        }

        // An entity that reports its own changes must be told of this one.
        MemberInfo target = owner is INotifyPropertyChanged && member.PropertyInfo is { CanWrite: true } reported
            ? reported
            : member.GetMemberInfo(forMaterialization: true, forSet: true);
        if (target is FieldInfo field)
        {
            field.SetValue(owner, value);
        }
        else
        {
            ((PropertyInfo)target).SetValue(owner, value, member.IsIndexerProperty() ? [member.Name] : null);
        }
    }

    /// <summary>Makes a collection hold these items, in this order.</summary>
    public static void SetItems(object owner, IPropertyBase collection, IReadOnlyList<object> items)
    {
        if (collection is INavigationBase related)
        {
            IClrCollectionAccessor accessor = related.GetCollectionAccessor()!;
            accessor.GetOrCreate(owner, forMaterialization: true);
            ItemsOf(owner, related).ToList().ForEach(item => accessor.Remove(owner, item));
            items.ToList().ForEach(item => accessor.Add(owner, item, forMaterialization: true));
            return;
        }

        Type itemType = MappedPath.TypeOf(collection).ClrType;
        var array = Array.CreateInstance(itemType, items.Count);
        Array.Copy(items.ToArray(), array, items.Count);
        Type type = collection.ClrType.IsInterface ? typeof(List<>).MakeGenericType(itemType) : collection.ClrType;
        Set(owner, collection, type.IsArray ? array : Activator.CreateInstance(type, [array]));
    }
}

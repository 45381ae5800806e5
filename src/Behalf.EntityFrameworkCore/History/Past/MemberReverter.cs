using System.Reflection;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// Gives the owned and complex members of a tracked row their past values, changing no more than differs.
/// </summary>
/// <param name="builder">Makes the members that come back.</param>
/// <param name="differs">Whether the field at a path is known, and is not as stored.</param>
/// <param name="refuseUnlessKnown">
/// Throws if a member that is to come or to go has a field that is needed and unknown.
/// </param>
internal sealed class MemberReverter(
    ObjectBuilder builder, Func<string, bool> differs, Action<string, bool> refuseUnlessKnown)
{
    private static readonly MethodInfo Clone =
        typeof(object).GetMethod(nameof(MemberwiseClone), BindingFlags.NonPublic | BindingFlags.Instance)!;

    /// <summary>
    /// The items that were put into owned collections. EF Core takes one that has its key for a stored row.
    /// </summary>
    public List<object> Added { get; } = [];

    public void Revert(object holder, ITypeBase type, PastValues values, string prefix = "")
    {
        foreach (IPropertyBase member in MappedPath.EmbeddedIn(type).Where(member => differs(prefix + member.Name)))
        {
            string path = prefix + member.Name;
            if (member.IsCollection)
            {
                RevertItems(holder, member, ObjectBuilder.ItemsAt(path, values));
            }
            else
            {
                Members.Set(holder, member, Reverted(holder, member, values, path));
            }
        }
    }

    private object? Reverted(object holder, IPropertyBase member, PastValues values, string path)
    {
        ITypeBase type = MappedPath.TypeOf(member);
        bool wasThere = Members.IsRequired(member) || values.HasAnythingIn(path);
        object? present = MappedPath.ValueIn(holder, member);
        if (!wasThere || present is null)
        {
            refuseUnlessKnown(path, wasThere);
            return wasThere ? Track(builder.Create(type, values, $"{path}.", holder), type) : null;
        }

        // A complex value may be shared with other rows, while an owned object is tracked as itself.
        present = member is IComplexProperty ? Clone.Invoke(present, null)! : present;
        SetValues(present, type, values, $"{path}.");
        return present;
    }

    private void SetValues(object target, ITypeBase type, PastValues values, string prefix)
    {
        foreach (IProperty property in type.GetProperties().Where(property => !property.IsKey()))
        {
            if (values.Knows(prefix + property.Name) && differs(prefix + property.Name))
            {
                Members.Set(target, property, values.ValueOf(prefix + property.Name));
            }
        }

        Revert(target, type, values, prefix);
    }

    /// <summary>An item that has a key of its own is changed in place. Any other is replaced.</summary>
    private void RevertItems(object holder, IPropertyBase collection, List<PastValues> items)
    {
        ITypeBase type = MappedPath.TypeOf(collection);
        IProperty[] key = type is IEntityType owned && !owned.IsMappedToJson()
            ? [.. owned.FindPrimaryKey()!.Properties.Except(owned.FindOwnership()!.Properties)]
            : [];
        bool isKeyed = key.Length > 0 && key.All(part => !part.IsShadowProperty());
        object[] present = isKeyed ? [.. Members.ItemsOf(holder, collection)] : [];
        var ofItems = new MemberReverter(builder, differs: _ => true, refuseUnlessKnown: (_, _) => { });
        List<object> reverted = [];
        foreach (PastValues item in items)
        {
            object? same = Array.Find(present, candidate => key.All(part =>
                part.GetKeyValueComparer().Equals(MappedPath.ValueIn(candidate, part), item.ValueOf(part.Name))));
            if (same is not null)
            {
                ofItems.SetValues(same, type, item, prefix: "");
            }

            reverted.Add(same ?? Track(builder.CreateItem(collection, item, holder), type));
        }

        Added.AddRange(ofItems.Added);
        Members.SetItems(holder, collection, reverted);
    }

    private object Track(object created, ITypeBase type)
    {
        if (type is not IEntityType owned)
        {
            return created;
        }

        Added.Add(created);
        foreach (INavigation member in owned.GetNavigations().Where(MappedPath.IsOwned))
        {
            foreach (object inner in Members.ItemsOf(created, member))
            {
                Track(inner, member.TargetEntityType);
            }
        }

        return created;
    }
}

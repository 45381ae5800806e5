using System.Collections;
using System.Collections.Specialized;
using System.Globalization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>A permitted collection as the model maps it: links to other rows, or parts of this one.</summary>
/// <param name="declared">What the plan permits.</param>
/// <param name="member">The navigation, or the complex collection.</param>
/// <param name="key">The members that name an item. Where there are none, its place in the list does.</param>
/// <param name="item">What may be sent for a part, or null for links.</param>
internal sealed class Relation(InputRelation declared, IPropertyBase member, MemberPath[] key, InputList? item)
{
    /// <summary>The field of a part that asks for its removal.</summary>
    public const string RemoveField = "_remove";

    public InputRelation Declared => declared;

    public string Path => declared.Path;

    public IPropertyBase Member => member;

    public ITypeBase ItemType => (member as INavigationBase)?.TargetEntityType ?? MappedPath.TypeOf(member);

    public MemberPath[] Key => key;

    public InputList? Item => item;

    /// <summary>Whether the items are rows of their own, which do not come with the row that holds them.</summary>
    public bool IsSeparate => member is INavigationBase navigation && !MappedPath.IsOwned(navigation);

    public List<object> ItemsIn(object row) =>
        [.. (member.GetGetter().GetClrValue(row) as IEnumerable)?.Cast<object>() ?? []];

    /// <summary>An item's key as a form sends it.</summary>
    public string KeyOf(object each) =>
        string.Join('\n', key.Select(part => FormText.Exact(part.Get(each), CultureInfo.InvariantCulture)));

    /// <summary>Loads the items that the actor can read. The others are never tracked, and so never removed.</summary>
    public async Task LoadAsync(DbContext db, object row, CancellationToken cancellationToken)
    {
        if (IsSeparate)
        {
            // An Include may have been filtered.
            db.Entry(row).Collection(Path).IsLoaded = false;
            await db.Entry(row).Collection(Path).LoadAsync(cancellationToken);
        }

        // Places must mean the same items in each request, and a table has no order of its own.
        if (item is not null && ItemType is IEntityType table && !table.IsMappedToJson()
            && table.FindPrimaryKey()!.Properties[^1] is var last && last.ClrType.IsAssignableTo(typeof(IComparable))
            && (key.Length == 0 || !IsSeparate))
        {
            Arrange(row, [.. ItemsIn(row).OrderBy(each => db.Entry(each).Property(last).CurrentValue)]);
        }
    }

    /// <summary>Makes the collection hold these items, in this order if it has one.</summary>
    public void Arrange(object row, IReadOnlyList<object> items)
    {
        List<object> present = ItemsIn(row);
        if (present.SequenceEqual(items, ReferenceEqualityComparer.Instance))
        {
            return;
        }

        IClrCollectionAccessor collection = member.GetCollectionAccessor()!;
        if (collection.GetOrCreate(row, forMaterialization: false) is IList list and not INotifyCollectionChanged)
        {
            list.Clear();
            items.ToList().ForEach(each => list.Add(each));
            return;
        }

        present.Except(items, ReferenceEqualityComparer.Instance)
            .ToList()
            .ForEach(each => collection.Remove(row, each!));
        items.Except(present, ReferenceEqualityComparer.Instance).ToList()
            .ForEach(each => collection.Add(row, each!, forMaterialization: false));
    }
}

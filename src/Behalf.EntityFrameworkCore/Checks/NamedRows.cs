using System.Collections;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Checks;

/// <summary>
/// Tells whether a save would let a new object refer to the rows that it names, by a foreign key or by a link.
/// </summary>
internal sealed class NamedRows(StoredRows rows)
{
    private DbContext Db => rows.Call.Db;

    private ModelRules Rules => rows.Source.Rules;

    /// <summary>A row that is not stored may still be named if the same save would add it.</summary>
    public async Task<bool> MayNameAsync(IForeignKey key, RowKey target, object? parent)
    {
        if (!target.IsComplete || (parent is not null && IsNew(parent)))
        {
            return true;
        }

        Dictionary<RowKey, TestedRow> found =
            await rows.TestAsync(key.PrincipalEntityType, [target], Access.Read).ConfigureAwait(false);
        if (found.TryGetValue(target, out TestedRow? stored))
        {
            return stored.Passes;
        }

        return (parent is not null && IsDetached(parent)) || IsAdded(target);
    }

    public async Task<bool> ExistsAsync(IForeignKey key, RowKey target) =>
        (await rows.KeysAsStoredAsync(key.PrincipalEntityType, [target]).ConfigureAwait(false)).Count > 0;

    /// <summary>The foreign keys in an object's owned members, at any depth.</summary>
    public async Task<bool> OwnedMembersMayNameAsync(IEntityType entity, object owner)
    {
        foreach (INavigation member in entity.GetNavigations().Where(MappedPath.IsOwned))
        {
            foreach (object owned in ItemsOf(owner, member))
            {
                if (!await OwnedMayNameAsync(member.TargetEntityType, owned).ConfigureAwait(false))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>The stored rows at the far end of an object's many-to-many collections.</summary>
    public async Task<bool> MayLinkAsync(IEntityType entity, object row)
    {
        IEnumerable<ISkipNavigation> guarded =
            entity.GetSkipNavigations().Where(link => Rules.Guards(link.TargetEntityType));
        foreach (ISkipNavigation collection in guarded)
        {
            ISkipNavigation farEnd = collection.Inverse;
            object[] items = [.. ItemsOf(row, collection).Where(item => !IsNew(item))];
            Dictionary<RowKey, TestedRow> found =
                await TestEndsAsync(farEnd, items.Select(item => KeyOf(item, farEnd.ForeignKey))).ConfigureAwait(false);
            foreach (object item in items)
            {
                TestedRow? stored = found.GetValueOrDefault(KeyOf(item, farEnd.ForeignKey));
                if (!(stored?.Passes ?? IsDetached(item)))
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>
    /// For an object of a join class: whether a stored row that it names may have its collection changed.
    /// </summary>
    public async Task<bool> MayJoinAsync(IForeignKey side, RowKey target)
    {
        foreach (ISkipNavigation collection in side.GetReferencingSkipNavigations())
        {
            Dictionary<RowKey, TestedRow> found = await TestEndsAsync(collection, [target]).ConfigureAwait(false);
            if (!found.Values.All(end => end.Passes))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the context is about to add a row with this key.</summary>
    public bool IsAdded(RowKey target)
    {
        if (!target.IsComplete)
        {
            return false;
        }

        IUpdateAdapter tracker = Db.GetService<IUpdateAdapterFactory>().Create();
        return tracker.TryGetEntry(target.Key, target.Values)?.EntityState == EntityState.Added;
    }

    public bool IsNew(object row) => Db.Entry(row) is { State: EntityState.Added } or { IsKeySet: false };

    public static IEnumerable<object> ItemsOf(object owner, INavigationBase member) =>
        MappedPath.ValueIn(owner, member) switch
        {
            null => [],
            IEnumerable items when member.IsCollection => items.Cast<object>(),
            var only => [only],
        };

    private async Task<bool> OwnedMayNameAsync(IEntityType type, object owned)
    {
        foreach (IForeignKey key in Rules.DutiesOf(type).GuardedKeys)
        {
            object? parent = key.DependentToPrincipal is { } navigation ? MappedPath.ValueIn(owned, navigation) : null;
            RowKey target = parent is null
                ? RowKey.NamedBy(key, part => MappedPath.ValueIn(owned, part))
                : KeyOf(parent, key);
            bool isBlank = parent is null
                && key.Properties.Zip(target.Values).Any(part => Equals(part.First.Sentinel, part.Second));
            if (!isBlank && !await MayNameAsync(key, target, parent).ConfigureAwait(false))
            {
                return false;
            }
        }

        return await OwnedMembersMayNameAsync(type, owned).ConfigureAwait(false);
    }

    private RowKey KeyOf(object row, IForeignKey key) =>
        RowKey.Of(key.PrincipalKey, part => Db.Entry(row).Property(part).CurrentValue);

    /// <summary>A row that the context does not track is added with the object that holds it.</summary>
    private bool IsDetached(object row) => Db.Entry(row).State == EntityState.Detached;

    private Task<Dictionary<RowKey, TestedRow>> TestEndsAsync(ISkipNavigation collection, IEnumerable<RowKey> keys) =>
        rows.TestAsync(collection.DeclaringEntityType, keys, end => LinkRules.AllowsStoredEnd(Rules, collection, end));
}

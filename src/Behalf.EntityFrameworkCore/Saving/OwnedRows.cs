using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Makes a change to an owned entry an update of the row that owns it.</summary>
internal sealed class OwnedRows
{
    private readonly PendingSave _save;
    private readonly HashSet<IUpdateEntry> _onTheWay = [];
    private IUpdateAdapter? _tracker;

    public OwnedRows(PendingSave save)
    {
        _save = save;
        foreach (IUpdateEntry entry in save.Owned)
        {
            foreach (RowChange change in RootsOf(entry).Distinct().Select(save.Include).OfType<RowChange>())
            {
                (change.Owned ??= []).Add(entry);
            }
        }
    }

    /// <summary>Before the write: whether an embedded field will differ from the stored one, as far as the object shows.</summary>
    public static bool ChangesEmbeddedField(RowChange change) => change.Type.Embedded.Length > 0 && (
        change.Owned?.Exists(entry =>
            ModifiesShadowProperty(entry) || (entry.EntityState != EntityState.Modified && !entry.EntityType.FindOwnership()!.IsUnique)) == true
        || change.Type.Embedded.Where((field, i) =>
            !field.Member.IsShadowProperty() && field.TextIn(change.Entry.ToEntityEntry().Entity) != change.Before!.Embedded[i]).Any());

    /// <summary>After the write: the embedded fields that differ from the stored ones or, on create, from a new object's.</summary>
    public static IEnumerable<string> WrittenFields(RowChange change) => change.Type.Embedded
        .Where((field, i) => change.After!.Embedded[i] != (change.Before is { } stored ? stored.Embedded[i] : field.TextInBlank(change.Type.Blank))

            // The text of a collection lacks its items' shadow properties.
            || (field.Member is INavigation items
                && change.Owned?.Exists(entry => entry.EntityType.IsInOwnershipPath(items.TargetEntityType) && ModifiesShadowProperty(entry)) == true))
        .Select(field => field.Path);

    /// <summary>An owned row with a key of its own is written by that key alone, so the database must confirm that one of the judged rows owns it.</summary>
    public async Task CheckAsync()
    {
        foreach (IGrouping<IEntityType, IUpdateEntry> group in _onTheWay.Where(entry => entry.EntityState != EntityState.Added)
            .GroupBy(entry => entry.EntityType).Where(group => HasFreeKey(group.Key)))
        {
            IEntityType root = SaveDuties.RootOwner(group.Key);
            IKey key = group.Key.FindPrimaryKey()!;
            RowKey[] owners = [.. _save.Changes.Where(change => change.Before is not null && root.IsAssignableFrom(change.Type.Entity))
                .Select(change => change.Key)];
            HashSet<RowKey> theirs = owners.Length == 0 ? [] : await OwnedByAsync(root, owners, group.Key).ConfigureAwait(false);
            if (!group.All(entry => theirs.Contains(RowKey.Of(entry, key))))
            {
                throw new AccessDeniedException(root.ClrType, Access.Update, group.Key.FindOwnership()!.PrincipalToDependent!.Name, rule: null, isHidden: true);
            }
        }
    }

    private static bool ModifiesShadowProperty(IUpdateEntry entry) =>
        entry.EntityState == EntityState.Modified
            && entry.EntityType.GetProperties().Any(property => property.IsShadowProperty() && !property.IsKey() && entry.IsModified(property)
            && !Equals(entry.GetOriginalValue(property), entry.GetCurrentValue(property)));

    private static bool HasFreeKey(IEntityType owned) => !owned.IsMappedToJson() && !owned.FindOwnership()!.Properties.All(part => part.IsPrimaryKey());

    private async Task<HashSet<RowKey>> OwnedByAsync(IEntityType root, RowKey[] owners, IEntityType owned)
    {
        // A query on a composite key fetches neighbours too, whose rows must not count, so each such owner is asked alone.
        HashSet<RowKey> keys = [];
        foreach (RowKey[] asked in owners.Chunk(owners[0].Values.Length == 1 ? owners.Length : 1))
        {
            keys.UnionWith(await StoredRows.KeysAsync(
                _save.DbCall, Descend(StoredRows.WithKeys(_save.DbCall.Db, root, asked), owned), owned.FindPrimaryKey()!).ConfigureAwait(false));
        }

        return keys;
    }

    private static Expression Descend(Expression roots, IEntityType owned)
    {
        if (owned.FindOwnership() is not { PrincipalToDependent: { } member } ownership)
        {
            return roots;
        }

        ParameterExpression owner = Expression.Parameter(ownership.PrincipalEntityType.ClrType, "owner");
        Type type = member.IsCollection ? typeof(IEnumerable<>).MakeGenericType(owned.ClrType) : owned.ClrType;
        return Expression.Call(
            typeof(Queryable),
            member.IsCollection ? nameof(Queryable.SelectMany) : nameof(Queryable.Select),
            [owner.Type, owned.ClrType],
            Descend(roots, ownership.PrincipalEntityType),
            Expression.Quote(Expression.Lambda(Column.Read(owner, member, type), owner)));
    }

    /// <summary>The rows that own an entry now, and that owned it when it was loaded.</summary>
    private IEnumerable<IUpdateEntry> RootsOf(IUpdateEntry entry)
    {
        if (entry.EntityType.FindOwnership() is not { } ownership)
        {
            return [entry];
        }

        _onTheWay.Add(entry);
        _tracker ??= _save.Services.Trackers.Create();
        IUpdateEntry? now = _tracker.FindPrincipal(entry, ownership);
        IUpdateEntry? earlier = entry.EntityState == EntityState.Added
            ? null
            : _tracker.TryGetEntry(ownership.PrincipalKey, [.. ownership.Properties.Select(entry.GetOriginalValue)]);
        return (now ?? (entry.EntityState == EntityState.Deleted ? earlier : null)) is null
            ? throw new InvalidOperationException(
                $"This {entry.EntityType.ClrType.Name} is saved without the {ownership.PrincipalEntityType.ClrType.Name} that owns it. Load or attach the owner.")
            : new[] { now, earlier }.OfType<IUpdateEntry>().Distinct().SelectMany(RootsOf);
    }
}

using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking.Internal;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

#pragma warning disable EF1001 // EF Core has no public hook on Find, Local or fix-up.

namespace Behalf.EntityFrameworkCore.Tracking;

/// <summary>Keeps the protected rows that a context tracks for one actor from reaching another.</summary>
/// <remarks>
/// It guards each way to a row that the caller does not hold yet: by key, by value, by listing and by fix-up.
/// </remarks>
internal sealed class GuardedStateManager(StateManagerDependencies dependencies) : StateManager(dependencies)
{
    // The first hash of an object is slow to make, and EF Core has already made that of each entry's entity.
    private static readonly EqualityComparer<InternalEntityEntry> SameEntry =
        EqualityComparer<InternalEntityEntry>.Create(
            ReferenceEquals, entry => RuntimeHelpers.GetHashCode(entry.Entity));

    private readonly HashSet<InternalEntityEntry> _claimed = new(SameEntry);
    private ModelRules? _rules;
    private ActorKey? _owner;

    public override IEnumerable<InternalEntityEntry> Entries => Listed(base.Entries, entity: null);

    /// <summary>
    /// A new row's values that an insert must send. EF Core forgets such marks each time it begins to save.
    /// </summary>
    public (InternalEntityEntry Entry, IProperty Property)[] Given { get; set; } = [];

    private static bool IsUser => Current.State is ActorState.Actor or ActorState.Anonymous;

    private ModelRules Rules => _rules ??= ModelRules.Of(Context);

    private bool TracksForAnother => _claimed.Count > 0 && IsUser && Current.Key != _owner;

    public override InternalEntityEntry? TryGetEntry(IKey key, IReadOnlyList<object?> keyValues) =>
        Found(base.TryGetEntry(key, keyValues));

    public override InternalEntityEntry? TryGetEntryTyped<TKey>(IKey key, TKey keyValue) =>
        Found(base.TryGetEntryTyped(key, keyValue));

    public override InternalEntityEntry? TryGetEntry(
        IKey key, object?[] keyValues, bool throwOnNullKey, out bool hasNullKey) =>
        Found(base.TryGetEntry(key, keyValues, throwOnNullKey, out hasNullKey));

    public override InternalEntityEntry? TryGetExistingEntry(object entity, IKey key) =>
        Found(base.TryGetExistingEntry(entity, key));

    public override IEnumerable<TEntity> GetNonDeletedEntities<TEntity>() =>
        Listed(base.GetNonDeletedEntities<TEntity>(), Model.FindEntityType(typeof(TEntity)));

    public override IEnumerable<InternalEntityEntry> GetEntries(IKey key) =>
        Listed(base.GetEntries(key), key.DeclaringEntityType);

    public override IEnumerable<IUpdateEntry> GetDependents(IReadOnlyList<object?> keyValues, IForeignKey foreignKey) =>
        Listed(base.GetDependents(keyValues, foreignKey), foreignKey.DeclaringEntityType);

    /// <summary>
    /// Change detection comes here, and so does each use of <c>Local</c>. A save by another actor may go on.
    /// </summary>
    public override IEnumerable<InternalEntityEntry> GetEntriesForState(
        bool added = false,
        bool modified = false,
        bool deleted = false,
        bool unchanged = false,
        bool returnDeletedSharedIdentity = false)
    {
        if (TracksForAnother)
        {
            LocalViews.ForgetRows(Context);
        }

        return base.GetEntriesForState(added, modified, deleted, unchanged, returnDeletedSharedIdentity);
    }

    /// <summary>EF Core refuses a new row whose key names no parent, before a stamp can name one.</summary>
    public override IList<IUpdateEntry> GetEntriesToSave(bool cascadeChanges)
    {
        if (Rules.StampsKeysToParents && IsUser)
        {
            foreach (InternalEntityEntry entry in GetEntriesForState(added: true))
            {
                CountStampedKeysAsKnown(entry);
            }
        }

        return base.GetEntriesToSave(cascadeChanges);
    }

    public override bool ResolveToExistingEntry(
        InternalEntityEntry newEntry, INavigationBase? navigation, InternalEntityEntry? referencedFromEntry)
    {
        RefuseAnotherActor();
        return base.ResolveToExistingEntry(newEntry, navigation, referencedFromEntry);
    }

    public override InternalEntityEntry StartTrackingFromQuery(
        IEntityType baseEntityType, object entity, in ISnapshot snapshot)
    {
        RefuseAnotherActor();
        return Claim(base.StartTrackingFromQuery(baseEntityType, entity, snapshot));
    }

    public override InternalEntityEntry StartTracking(InternalEntityEntry entry)
    {
        RefuseAnotherActor();
        return Claim(base.StartTracking(entry));
    }

    public override void StopTracking(InternalEntityEntry entry, EntityState oldState)
    {
        // EF Core takes a new or deleted row out of its neighbours' navigations, and leaves any other there.
        if (_claimed.Remove(entry) && oldState is EntityState.Unchanged or EntityState.Modified)
        {
            _claimed.UnionWith(HoldersOf(entry).Where(holder => holder.EntityState != EntityState.Detached));
        }

        base.StopTracking(entry, oldState);
    }

    public override void Clear(bool resetting)
    {
        _claimed.Clear();
        Given = [];
        base.Clear(resetting);
    }

    protected override int SaveChanges(IList<IUpdateEntry> entriesToSave)
    {
        MarkGivenValues();
        return base.SaveChanges(entriesToSave);
    }

    protected override Task<int> SaveChangesAsync(
        IList<IUpdateEntry> entriesToSave, CancellationToken cancellationToken = default)
    {
        MarkGivenValues();
        return base.SaveChangesAsync(entriesToSave, cancellationToken);
    }

    private void MarkGivenValues()
    {
        foreach ((InternalEntityEntry entry, IProperty property) in Given)
        {
            if (entry.EntityState == EntityState.Added)
            {
                TrackerGuard.MarkAsGiven(entry, property);
            }
        }
    }

    private void CountStampedKeysAsKnown(InternalEntityEntry entry)
    {
        foreach (StampedColumn stamp in Rules.For(entry.EntityType)?.Stamps ?? [])
        {
            if (stamp.IsKeyToParent && entry.IsUnknown(stamp.Column.Property))
            {
                entry.SetPropertyModified(stamp.Column.Property);
            }
        }
    }

    private InternalEntityEntry Claim(InternalEntityEntry entry)
    {
        if (IsUser && Rules.For(entry.EntityType) is not null)
        {
            _owner = Current.Key;
            _claimed.Add(entry);
        }

        return entry;
    }

    /// <summary>The entries that have a navigation to a row.</summary>
    private IEnumerable<InternalEntityEntry> HoldersOf(InternalEntityEntry entry)
    {
        IEntityType type = entry.EntityType;
        IEnumerable<IUpdateEntry?> parents = type.GetForeignKeys()
            .Where(key => key.PrincipalToDependent is not null)
            .Select(key => FindPrincipalUsingRelationshipSnapshot(entry, key));
        IEnumerable<IUpdateEntry?> children = type.GetReferencingForeignKeys()
            .Where(key => key.DependentToPrincipal is not null)
            .SelectMany(key => GetDependentsUsingRelationshipSnapshot(entry, key));
        IEnumerable<IUpdateEntry?> linked = type.GetSkipNavigations()
            .Where(end => !end.Inverse.IsShadowProperty())
            .SelectMany(end => (entry[end] as IEnumerable<object>) ?? [])
            .Select(row => TryGetEntry(row, throwOnNonUniqueness: false));
        return parents.Concat(children).Concat(linked).OfType<InternalEntityEntry>();
    }

    private InternalEntityEntry? Found(InternalEntityEntry? entry)
    {
        if (entry is null)
        {
            return null;
        }

        if (Rules.For(entry.EntityType) is not null)
        {
            Current.Require(entry.EntityType.ClrType);
        }

        RefuseAnotherActor();
        return entry;
    }

    /// <summary>Such a list is read lazily, so the actor is checked now and again when it is read.</summary>
    private IEnumerable<T> Listed<T>(IEnumerable<T> items, IEntityType? entity)
    {
        Check();
        return WhenRead();

        void Check()
        {
            if (entity is not null && Rules.Guards(entity))
            {
                Current.Require(entity.ClrType);
            }

            RefuseAnotherActor();
        }

        IEnumerable<T> WhenRead()
        {
            RefuseAnotherActor();
            foreach (T item in items)
            {
                yield return item;
            }
        }
    }

    private void RefuseAnotherActor()
    {
        if (TracksForAnother)
        {
            throw new InvalidOperationException(
                $"This {Context.GetType().Name} tracks protected rows for another actor. "
                + "Use one context for each actor, or call ChangeTracker.Clear() between them.");
        }
    }
}

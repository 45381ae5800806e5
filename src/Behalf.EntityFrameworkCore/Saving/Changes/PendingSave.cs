using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.EntityFrameworkCore.Tracking;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Changes;

/// <summary>A foreign key that a save writes, and that can name a protected row.</summary>
internal readonly record struct Reference(IUpdateEntry Entry, IForeignKey Key);

/// <summary>The entries of one save, sorted by what must be checked of them.</summary>
internal sealed class PendingSave
{
    // EF Core accepts the changes of what this list holds once the save returns, and adds to it as it writes.
    private readonly IList<IUpdateEntry> _toWrite;
    private readonly int _given;
    private bool _hasWritten;

    public PendingSave(DbCall call, SaveServices services, IList<IUpdateEntry> entries)
    {
        Call = call;
        Services = services;
        _toWrite = entries;
        _given = entries.Count;
        Entries = new(entries.Count);
        foreach (IUpdateEntry entry in entries)
        {
            // Deleting and adding one key reaches here as one entry that carries the other, or as both.
            if (entry.SharedIdentityEntry is not { } other)
            {
                Add(entry);
            }
            else if (entry.EntityState != EntityState.Deleted)
            {
                if (!UndoesDeletion(entry, other))
                {
                    Add(other);
                }

                Add(entry);
                ReusesKeys |= !entry.EntityType.IsOwned();
            }
        }
    }

    public DbCall Call { get; }

    public SaveServices Services { get; }

    public ModelRules Rules => Services.Rules;

    public StoredRows Rows => field ??= new(new(Call, Rules, forSave: true));

    public List<IUpdateEntry> Entries { get; }

    /// <summary>The rows that are judged by their own rules.</summary>
    public List<RowChange> Changes { get; } = [];

    /// <summary>The entries of join types with a protected end.</summary>
    public List<IUpdateEntry> Links { get; } = [];

    /// <summary>The entries of owned types whose owner may be protected.</summary>
    public List<IUpdateEntry> Owned { get; } = [];

    public List<Reference> References { get; } = [];

    /// <summary>Whether a new row takes the key of a deleted one. A replaced member does not count.</summary>
    public bool ReusesKeys { get; }

    public bool Deletes { get; private set; }

    /// <summary>
    /// Whether the write may change rows that have no entry, and that keep history or have rules of their own.
    /// </summary>
    public bool HasSideEffects { get; private set; }

    /// <summary>A protected type that the save concerns, or null if there is nothing to check.</summary>
    public Type? Touched { get; private set; }

    /// <summary>The app's change tracker, to find related entries in.</summary>
    public IUpdateAdapter Tracker => field ??= Services.Trackers.Create();

    private Dictionary<IUpdateEntry, RowChange> ByEntry => field ??= Changes.ToDictionary(change => change.Entry);

    public RowChange? ChangeOf(IUpdateEntry entry) => ByEntry.GetValueOrDefault(entry);

    /// <summary>Every key of the entries in a state, with the values of now.</summary>
    public Dictionary<RowKey, IUpdateEntry> KeysIn(EntityState state)
    {
        Dictionary<RowKey, IUpdateEntry> keys = [];
        foreach (IUpdateEntry entry in Entries.Where(entry => entry.EntityState == state))
        {
            foreach (IKey key in entry.EntityType.GetKeys())
            {
                keys.TryAdd(RowKey.Of(entry, key), entry);
            }
        }

        return keys;
    }

    /// <summary>
    /// Whether an entry's table row is new. An added dependent may instead go into its principal's stored row.
    /// </summary>
    public bool IsInInsertedRow(IUpdateEntry entry)
    {
        if (entry is not { EntityState: EntityState.Added, SharedIdentityEntry: null })
        {
            return false;
        }

        IForeignKey[] keys = [.. entry.EntityType.RowSharingKeys()];
        return keys.Length == 0
            || keys.Any(key => Tracker.FindPrincipal(entry, key) is { } principal && IsInInsertedRow(principal));
    }

    /// <summary>The change of an owner, which need not have changed itself.</summary>
    public RowChange? Include(IUpdateEntry owner)
    {
        if (!ByEntry.TryGetValue(owner, out RowChange? change) && Rules.DutiesOf(owner.EntityType).Type is { } type)
        {
            ByEntry[owner] = change = new(type, owner) { IsOnlyOwner = true };
            Changes.Add(change);
        }

        return change;
    }

    /// <summary>Adds the deletion of a stored row that a new one overwrites. It has no entry of its own.</summary>
    public void IncludeDisplaced(StoredRow stored, RowChange successor)
    {
        _ = ByEntry;
        var deletion = new RowChange(stored.Type, successor.Entry) { Access = Access.Delete, Before = stored };
        Changes.Insert(Changes.IndexOf(successor), deletion);
    }

    /// <summary>
    /// For system, whose tracker is trusted: marks the updates that only clear a key to a row which the save deletes.
    /// </summary>
    public void MarkClearedKeys()
    {
        Dictionary<RowKey, IUpdateEntry>? deleted = null;
        foreach (RowChange change in Deletes ? Changes : [])
        {
            if (change.Access == Access.Update && change.Type.Stamps.Length > 0)
            {
                deleted ??= KeysIn(EntityState.Deleted);
                change.FollowsDeletion =
                    change.OnlyClears(key => deleted.ContainsKey(RowKey.NamedBy(key, change.Entry.GetOriginalValue)));
            }
        }
    }

    /// <summary>Has EF Core write an entry that a stamp has just changed, and accept it afterwards.</summary>
    public void AlsoWrite(IUpdateEntry entry) => _toWrite.Add(entry);

    public Task<int> WriteAsync()
    {
        _hasWritten = true;
        return WriteAsync(_toWrite);
    }

    /// <summary>Writes history in the same batch as the entries, and counts only the entries.</summary>
    public async Task<int> WriteWithAsync(List<IUpdateEntry> history)
    {
        int first = _toWrite.Count;
        history.ForEach(_toWrite.Add);
        try
        {
            return await WriteAsync().ConfigureAwait(false) - history.Count;
        }
        finally
        {
            for (int place = first + history.Count - 1; place >= first; place--)
            {
                _toWrite.RemoveAt(place);
            }
        }
    }

    public Task<int> WriteAsync(IList<IUpdateEntry> entries) =>
        Call.Async
            ? Services.Database.SaveChangesAsync(entries, Call.Cancellation)
            : Task.FromResult(Services.Database.SaveChanges(entries));

    /// <summary>
    /// Takes back what a failed write did to the tracker: generated values, and marks on entries that only share a row.
    /// </summary>
    public void Undo()
    {
        if (_hasWritten)
        {
            TrackerGuard.DiscardGeneratedValues(_toWrite);
        }

        for (int place = _toWrite.Count - 1; place >= _given; place--)
        {
            IUpdateEntry entry = _toWrite[place];
            IEnumerable<IProperty> ofCaller =
                entry.EntityType.GetFlattenedProperties().Where(property => !entry.IsStoreGenerated(property));
            if (entry.EntityState == EntityState.Modified && !ofCaller.Any(entry.IsModified))
            {
                entry.EntityState = EntityState.Unchanged;
            }

            _toWrite.RemoveAt(place);
        }
    }

    /// <summary>
    /// A row that is removed and then updated from a copy is only updated. A removed owned row still names the owner
    /// that it leaves.
    /// </summary>
    private static bool UndoesDeletion(IUpdateEntry entry, IUpdateEntry deleted) =>
        entry.EntityState == EntityState.Modified
        && entry.EntityType == deleted.EntityType
        && !entry.EntityType.IsOwned();

    private static bool Writes(IUpdateEntry entry, IForeignKey key, SaveDuties duties)
    {
        if (entry.EntityState != EntityState.Modified)
        {
            return entry.EntityState == EntityState.Added;
        }

        bool writes = duties.UpdatesEveryColumn;
        for (int i = 0; i < key.Properties.Count; i++)
        {
            writes |= entry.IsModified(key.Properties[i])
                || key.Properties[i].ValueGenerated.HasFlag(ValueGenerated.OnUpdate);
        }

        return writes;
    }

    private void Add(IUpdateEntry entry)
    {
        IEntityType entity = entry.EntityType;
        if (entity.ClrType == typeof(HistoryRecord))
        {
            throw new InvalidOperationException("History is append-only, and only Behalf writes it.");
        }

        Entries.Add(entry);
        Deletes |= entry.EntityState == EntityState.Deleted;
        SaveDuties duties = Rules.DutiesOf(entity);
        if (duties.Type is { } type)
        {
            Changes.Add(new(type, entry));
            Touched ??= entity.ClrType;
        }

        if (duties.HasGuardedOwner)
        {
            Owned.Add(entry);
            Touched ??= entity.RootOwner().ClrType;
        }

        if (entry.EntityState == EntityState.Deleted && duties.RecordedCascades.Length > 0)
        {
            HasSideEffects = true;
            Touched ??= duties.RecordedCascades[0].DeclaringEntityType.RootOwner().ClrType;
        }

        if (duties.ColumnSharers.Length > 0)
        {
            HasSideEffects = true;
            Touched ??= duties.ColumnSharers[0].ClrType;
        }

        if (duties.IsLink)
        {
            Links.Add(entry);
            Touched ??= duties.GuardedKeys[0].PrincipalEntityType.ClrType;
        }

        foreach (IForeignKey key in duties.GuardedKeys)
        {
            if (Writes(entry, key, duties))
            {
                References.Add(new(entry, key));
                Touched ??= key.PrincipalEntityType.ClrType;
            }
        }
    }
}

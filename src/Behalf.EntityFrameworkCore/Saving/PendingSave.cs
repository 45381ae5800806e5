using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>The entries of one save, sorted by what must be checked of them.</summary>
internal sealed class PendingSave
{
    private readonly IList<IUpdateEntry> _toWrite;

    public PendingSave(DbCall call, SaveServices services, IList<IUpdateEntry> entries)
    {
        (DbCall, Services, _toWrite) = (call, services, entries);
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
                Add(other);
                Add(entry);
                ReusesKeys = true;
            }
        }
    }

    public DbCall DbCall { get; }

    public SaveServices Services { get; }

    public ModelRules Rules => Services.Rules;

    public List<IUpdateEntry> Entries { get; }

    public List<RowChange> Changes { get; } = [];

    /// <summary>The entries of join types with a protected end.</summary>
    public List<IUpdateEntry> Links { get; } = [];

    /// <summary>The entries of owned types whose owner may be protected.</summary>
    public List<IUpdateEntry> Owned { get; } = [];

    /// <summary>The foreign keys that are written and can name a protected row.</summary>
    public List<(IUpdateEntry Entry, IForeignKey Key)> References { get; } = [];

    public bool ReusesKeys { get; }

    /// <summary>Whether the database may carry a deletion on to rows that keep history.</summary>
    public bool CascadesToHistory { get; private set; }

    /// <summary>A protected type that the save concerns, or null if there is nothing to check.</summary>
    public Type? Touched { get; private set; }

    public Dictionary<IUpdateEntry, RowChange> ChangeOf => field ??= Changes.ToDictionary(change => change.Entry);

    /// <summary>Every key of the entries in a state, with the values of now.</summary>
    public HashSet<RowKey> KeysIn(EntityState state) =>
        [.. Entries.Where(entry => entry.EntityState == state).SelectMany(entry => entry.EntityType.GetKeys().Select(key => RowKey.Of(entry, key)))];

    /// <summary>The change of an owner, which need not have changed itself.</summary>
    public RowChange? Include(IUpdateEntry owner)
    {
        if (!ChangeOf.TryGetValue(owner, out RowChange? change) && Rules.DutiesOf(owner.EntityType).Type is { } type)
        {
            ChangeOf[owner] = change = new(type, owner);
            Changes.Add(change);
        }

        return change;
    }

    /// <summary>Has EF Core write an entry that a stamp has just changed, and accept it afterwards.</summary>
    public void AlsoWrite(IUpdateEntry entry) => _toWrite.Add(entry);

    public Task<int> WriteAsync() => WriteAsync(_toWrite);

    /// <summary>Writes history in the same batch as the entries, and counts only the entries.</summary>
    public async Task<int> WriteWithAsync(List<IUpdateEntry> history) =>
        await WriteAsync(history.Count == 0 ? _toWrite : [.. _toWrite, .. history]).ConfigureAwait(false) - history.Count;

    public Task<int> WriteAsync(IList<IUpdateEntry> entries) =>
        DbCall.Async ? Services.Database.SaveChangesAsync(entries, DbCall.Cancellation) : Task.FromResult(Services.Database.SaveChanges(entries));

    private static bool IsModified(IUpdateEntry entry, IReadOnlyList<IProperty> properties)
    {
        bool modified = false;
        for (int i = 0; i < properties.Count; i++)
        {
            modified |= entry.IsModified(properties[i]);
        }

        return modified;
    }

    private void Add(IUpdateEntry entry)
    {
        IEntityType entity = entry.EntityType;
        if (entity.ClrType == typeof(HistoryRecord))
        {
            throw new InvalidOperationException("History is append-only, and only Behalf writes it.");
        }

        Entries.Add(entry);
        SaveDuties duties = Rules.DutiesOf(entity);
        if (duties.Type is { } type)
        {
            Changes.Add(new(type, entry));
            Touched ??= entity.ClrType;
        }

        if (duties.HasGuardedOwner)
        {
            Owned.Add(entry);
            Touched ??= SaveDuties.RootOwner(entity).ClrType;
        }

        if (entry.EntityState == EntityState.Deleted && duties.RecordedCascades.Length > 0)
        {
            CascadesToHistory = true;
            Touched ??= duties.RecordedCascades[0].DeclaringEntityType.ClrType;
        }

        if (duties.IsLink)
        {
            Links.Add(entry);
            Touched ??= duties.GuardedKeys[0].PrincipalEntityType.ClrType;
        }

        foreach (IForeignKey key in duties.GuardedKeys)
        {
            if (entry.EntityState == EntityState.Added || (entry.EntityState == EntityState.Modified && IsModified(entry, key.Properties)))
            {
                References.Add((entry, key));
                Touched ??= key.PrincipalEntityType.ClrType;
            }
        }
    }
}

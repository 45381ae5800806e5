using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// A row and its members as a context without changes holds them, to go back to if a revert fails. The caller made
/// none of the revert's changes, so they must neither show in its objects nor be tried by its next save.
/// </summary>
internal sealed class Checkpoint
{
    private readonly DbContext _db;
    private readonly Dictionary<object, EntityEntry> _entries = new(ReferenceEqualityComparer.Instance);
    private readonly List<Action> _undo = [];

    public Checkpoint(DbContext db, object row)
    {
        _db = db;
        if (db.Entry(row) is { State: not EntityState.Detached } entry)
        {
            Remember(entry);
        }
    }

    public void GoBack()
    {
        // A failure that came after the save leaves nothing to take back.
        _db.ChangeTracker.DetectChanges();
        if (!_db.ChangeTracker.HasChanges())
        {
            return;
        }

        TrackAsBefore();
        _undo.ForEach(undo => undo());
        _db.ChangeTracker.DetectChanges();
        TrackAsBefore();

        // Marking a modified row as unchanged would have EF Core write into its complex values, and fail on a null one.
        _db.ChangeTracker.AcceptAllChanges();
    }

    /// <summary>Lets go of every other row that has changed, and takes back the members that were removed.</summary>
    private void TrackAsBefore()
    {
        EntityEntry[] others =
        [
            .. _db.ChangeTracker.Entries()
                .Where(entry => entry.State != EntityState.Unchanged && !_entries.ContainsKey(entry.Entity)),
        ];
        Array.ForEach(others, entry => entry.State = EntityState.Detached);
        foreach (EntityEntry entry in _entries.Values.Where(entry => entry.State != EntityState.Modified))
        {
            entry.State = EntityState.Unchanged;
        }
    }

    private void Remember(EntityEntry entry)
    {
        object holder = entry.Entity;
        _entries[holder] = entry;
        foreach (IPropertyBase member in MappedPath.EmbeddedIn(entry.Metadata))
        {
            object? value = MappedPath.ValueIn(holder, member);
            object[] owned = member is INavigation ? [.. Members.ItemsOf(holder, member)] : [];
            _undo.Add(member is INavigation { IsCollection: true }
                ? () => Members.SetItems(holder, member, owned)
                : () => Members.Set(holder, member, value));
            Array.ForEach(owned, item => Remember(_db.Entry(item)));
        }

        foreach (PropertyEntry property in entry.Properties.Where(property => !property.Metadata.IsKey()))
        {
            object? value = property.CurrentValue;
            _undo.Add(() => property.CurrentValue = value);
        }
    }
}

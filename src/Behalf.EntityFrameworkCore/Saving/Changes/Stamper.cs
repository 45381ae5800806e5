using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.EntityFrameworkCore.Tracking;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Changes;

/// <summary>Fills in stamps, and takes them back if the save fails.</summary>
internal sealed class Stamper(ActorSnapshot actor, TimeProvider clock)
{
    private Stack<Overwritten>? _undo;
    private Dictionary<(IUpdateEntry Entry, Column Column), object?>? _keys;
    private int _keysToUndo;
    private DateTimeOffset? _now;

    /// <summary>In whole microseconds, as most databases keep it, so that a saved object equals its row.</summary>
    public DateTimeOffset Now => _now ??= WholeMicroseconds(clock.GetUtcNow());

    /// <summary>
    /// Stamps the keys of new rows, before anything is read or judged. EF Core passes a changed key on to the row's
    /// children, and merges the row with a deleted one that has the same key.
    /// </summary>
    /// <returns>Whether there were any, so that the save's entries must be sorted again.</returns>
    public bool StampNewKeys(List<RowChange> changes)
    {
        foreach (RowChange change in changes)
        {
            foreach (StampedColumn stamp in change.Access == Access.Create ? change.Type.Stamps : [])
            {
                if (stamp.Column.Property.IsKey())
                {
                    Fill(change, stamp);
                    _keys ??= [];
                    _keys[(change.Entry, stamp.Column)] = change.NewValue(stamp.Column);
                }
            }
        }

        _keysToUndo = _undo?.Count ?? 0;
        return _keys is not null;
    }

    /// <summary>Fills in the stamps that are due on a row which is new or really changes.</summary>
    public void StampChanged(RowChange change)
    {
        foreach (StampedColumn stamp in change.FollowsDeletion ? [] : change.Type.Stamps)
        {
            if (change.Access == Access.Create || (change.Access == Access.Update && stamp.Stamp.OnEverySave))
            {
                Fill(change, stamp);
            }
        }
    }

    /// <summary>
    /// Stamps a row whose stored values are known. Each stamp that is not due gets its stored value back.
    /// </summary>
    public void StampAgainstStored(RowChange change)
    {
        // A key that is cleared because its parent goes is not the actor's change, and must not be put back.
        if (change.Access == Access.Delete || change.FollowsDeletion || change.Type.Stamps.Length == 0)
        {
            return;
        }

        if (change.Before is not { } stored)
        {
            StampChanged(change);
            return;
        }

        bool changes = change.Supplied().Any(column => !change.Type.IsStamped(column)) || change.ChangesEmbeddedField();
        foreach (StampedColumn stamp in change.Type.Stamps)
        {
            if (changes && stamp.Stamp.OnEverySave)
            {
                Fill(change, stamp);
            }
            else if (!actor.IsSystem && !change.IsCleared(stamp.Column))
            {
                Set(change, stamp.Column, stored[stamp.Column], mustWrite: false);
            }
        }
    }

    /// <summary>
    /// A posted copy of a row lacks the fields that its sender could not see, and must not blank them.
    /// </summary>
    public void KeepHiddenFields(RowChange change, RuleOutcomes onStoredRow)
    {
        if (actor.IsSystem || change.Access != Access.Update || change.Before is not { } stored)
        {
            return;
        }

        foreach (Column column in change.Supplied())
        {
            bool isHidden = onStoredRow.AllowField(RuleKind.ReadableIf, column.Path) == false;
            if (isHidden
                && stored.Type.Rules.OnField(RuleKind.WritableIf, column.Path)
                    .All(rule => rule.Declared.IsImplied || onStoredRow.Of(rule) == true)
                && IsLeftBlank(change, column))
            {
                Set(change, column, stored[column], mustWrite: false);
            }
        }
    }

    public void Undo() => UndoDownTo(0);

    /// <summary>Makes ready for the other route, which has the same keys.</summary>
    public void UndoAllButKeys() => UndoDownTo(_keysToUndo);

    private void UndoDownTo(int kept)
    {
        while (_undo?.Count > kept)
        {
            Restore(_undo.Pop());
        }
    }

    private static DateTimeOffset WholeMicroseconds(DateTimeOffset time) =>
        time.AddTicks(-(time.Ticks % TimeSpan.TicksPerMicrosecond));

    private static void Restore(Overwritten stamp)
    {
        IProperty metadata = stamp.Property.Metadata;
        if (!StampedForeignKeys.Orphans(metadata, stamp.Value))
        {
            stamp.Property.CurrentValue = stamp.Value;
        }
        else if (!stamp.WasModified && stamp.Entry.CanHaveOriginalValue(metadata))
        {
            // The stamp must stay, since a null would delete the row. Taking off the mark restores the original value.
            stamp.Entry.SetOriginalValue(metadata, stamp.Property.CurrentValue);
        }

        if (stamp.WasTemporary)
        {
            stamp.Property.IsTemporary = true;
        }

        if (stamp.Entry.EntityState == EntityState.Modified && !metadata.IsKey())
        {
            stamp.Property.IsModified = stamp.WasModified;
        }
    }

    /// <summary>
    /// Whether the column came blank, and was not blanked since. An entity that keeps no original values cannot say.
    /// </summary>
    private static bool IsLeftBlank(RowChange change, Column column)
    {
        IProperty property = column.Property;
        object? value = change.NewValue(column);
        bool isBlank = change.IsBlank(column);
        if (change.Entry.CanHaveOriginalValue(property))
        {
            return isBlank && column.Same(value, change.Entry.GetOriginalValue(property));
        }

        // Update marks every column, which a deliberate change to a loaded row hardly does.
        return isBlank
            && change.Type.Columns.All(other =>
                change.Updates(other) || other.Property.GetAfterSaveBehavior() != PropertySaveBehavior.Save);
    }

    /// <summary>As system, supplied values stay, and only missing times are filled in.</summary>
    private void Fill(RowChange change, StampedColumn stamp)
    {
        if (actor.IsSystem && (!stamp.IsTime || IsSuppliedBySystem(change, stamp.Column)))
        {
            return;
        }

        if (_keys is null || !_keys.TryGetValue((change.Entry, stamp.Column), out object? value))
        {
            value = stamp.ValueFor(actor.Actor, stamp.IsTime ? Now : default);
        }

        IProperty property = stamp.Column.Property;
        bool isInsert = change.Entry.EntityState == EntityState.Added;
        Set(change, stamp.Column, value, mustWrite: !isInsert && !property.IsKey());
        if (isInsert && actor.Actor is not null && !property.IsKey() && change.Entry.IsStoreGenerated(property))
        {
            // EF Core takes a value such as 0 for none, and would let the column's default stand in for the stamp.
            TrackerGuard.MarkAsGiven(change.Entry, property);
        }
    }

    private static bool IsSuppliedBySystem(RowChange change, Column column) =>
        (change.Access == Access.Create || change.Entry.IsModified(column.Property))
        && !column.Same(column.Property.Sentinel, change.Entry.GetCurrentValue(column.Property));

    private void Set(RowChange change, Column column, object? value, bool mustWrite)
    {
        change.MarkStamped(column);
        IProperty property = column.Property;
        object? current = change.Entry.GetCurrentValue(property);
        if (!mustWrite && Equals(current, value))
        {
            return;
        }

        if (property.IsForeignKey() && !Equals(current, value))
        {
            StampedForeignKeys.RequireRoom(change.Entry, column, value);
        }

        PropertyEntry entry = change.Entry.ToEntityEntry().Property(property);
        _undo ??= [];
        _undo.Push(new(change.Entry, entry, current, entry.IsModified, entry.IsTemporary));
        entry.CurrentValue = value;
        if (mustWrite)
        {
            // The object may hold this value already while the database holds another.
            change.Entry.SetPropertyModified(property);
        }
    }

    private readonly record struct Overwritten(
        IUpdateEntry Entry, PropertyEntry Property, object? Value, bool WasModified, bool WasTemporary);
}

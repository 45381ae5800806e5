using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Fills in stamps, and takes them back if the save fails.</summary>
internal sealed class Stamper(ActorSnapshot actor, TimeProvider clock)
{
    private Stack<(PropertyEntry Property, object? Value, bool Modified)>? _undo;
    private DateTimeOffset? _now;

    public DateTimeOffset Now => _now ??= clock.GetUtcNow();

    public static object? ValueOf(Stamp stamp, IProperty property, IActor? actor, DateTimeOffset now) =>
        stamp.FromActor is not null ? (actor is null ? property.Sentinel : stamp.FromActor(actor))
        : property.ClrType == typeof(DateTime) || property.ClrType == typeof(DateTime?) ? now.UtcDateTime
        : (object)now;

    /// <summary>Stamps a row whose stored values are known. The stamps of an update that changes nothing stay as they are.</summary>
    public void Apply(RowChange change) => Apply(
        change,
        change.Before is null || change.Supplied().Any(column => !change.Type.IsStamped(column)) || OwnedRows.ChangesEmbeddedField(change),
        restore: true);

    /// <param name="change">The row.</param>
    /// <param name="changed">Whether the row really changes.</param>
    /// <param name="restore">Whether to put the stored value back into each stamp that is not due.</param>
    public void Apply(RowChange change, bool changed, bool restore)
    {
        // A key that is cleared because its parent goes is not the actor's change, and must not be put back.
        if (change.Access == Access.Delete || change.Cascaded)
        {
            return;
        }

        bool creating = change.Access == Access.Create;
        foreach ((Stamp stamp, int index) in change.Type.Stamps)
        {
            Column column = change.Type.Columns[index];
            IProperty property = column.Property;
            if (!creating && !(stamp.OnEverySave && changed))
            {
                if (restore && !actor.IsSystem)
                {
                    Set(change, index, change.Before!.Values[index], write: false);
                }
            }
            else if (!actor.IsSystem)
            {
                Set(change, index, ValueOf(stamp, property, actor.Actor, stamp.FromActor is null ? Now : default), write: !creating);
            }
            else if (stamp.FromActor is null
                && (column.Same(property.Sentinel, change.Entry.GetCurrentValue(property)) || !(creating || change.Entry.IsModified(property))))
            {
                Set(change, index, ValueOf(stamp, property, null, Now), write: !creating);
            }
        }
    }

    /// <summary>A posted copy of a row lacks the fields that its sender could not see, and must not blank them.</summary>
    public void KeepHiddenFields(RowChange change)
    {
        if (actor.IsSystem || change.Access != Access.Update || change.Before is not { } stored)
        {
            return;
        }

        TypeRules rules = change.Type.Rules;
        foreach (int index in change.Supplied())
        {
            Column column = change.Type.Columns[index];
            object? value = change.NewValue(index);
            if (rules.JudgeField(RuleKind.ReadableIf, column.Path, rule => stored.Holds[rule]).Allowed == false
                && rules.JudgeField(RuleKind.WritableIf, column.Path, rule => stored.Holds[rule]).Allowed == true
                && column.Same(value, change.Entry.GetOriginalValue(column.Property))
                && (column.Same(value, column.ValueIn(change.Type.Blank)) || column.Same(value, column.Property.Sentinel)))
            {
                Set(change, index, stored.Values[index], write: false);
            }
        }
    }

    public void Undo()
    {
        while (_undo?.TryPop(out (PropertyEntry Property, object? Value, bool Modified) stamp) == true)
        {
            stamp.Property.CurrentValue = stamp.Value;
            if (stamp.Property.EntityEntry.State == EntityState.Modified && !stamp.Property.Metadata.IsKey())
            {
                stamp.Property.IsModified = stamp.Modified;
            }
        }
    }

    private void Set(RowChange change, int column, object? value, bool write)
    {
        change.MarkStamped(column);
        IProperty property = change.Type.Columns[column].Property;
        object? current = change.Entry.GetCurrentValue(property);
        if (write || !Equals(current, value))
        {
            PropertyEntry entry = change.Entry.ToEntityEntry().Property(property);
            (_undo ??= []).Push((entry, current, change.Entry.IsModified(property)));
            entry.CurrentValue = value;
            if (write)
            {
                // The object may hold this value already while the database holds another.
                change.Entry.SetPropertyModified(property);
            }
        }
    }
}

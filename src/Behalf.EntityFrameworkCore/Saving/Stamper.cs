using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Fills in stamps, and takes them back if the save fails.</summary>
internal sealed class Stamper(ActorSnapshot actor, DateTimeOffset now)
{
    private readonly Stack<(PropertyEntry Property, object? Value, bool Modified)> _undo = [];

    public DateTimeOffset Now => now;

    public void Apply(RowChange change)
    {
        if (change.Access == Access.Delete)
        {
            return;
        }

        bool creating = change.Access == Access.Create;
        bool changed = creating || change.Before is null || change.Supplied().Any(column => change.Type.Stamps.All(stamp => stamp.Field != column.Path));
        foreach (Stamp stamp in change.Type.Stamps)
        {
            int index = change.Type.IndexOf(stamp.Field);
            Column column = change.Type.Columns[index];
            IProperty property = column.Property;
            bool due = creating || (stamp.OnEverySave && changed);
            if (actor.IsSystem)
            {
                bool supplied = !column.Same(property.Sentinel, change.Entry.GetCurrentValue(property)) && (creating || change.Entry.IsModified(property));
                if (due && !supplied && stamp.FromActor is null)
                {
                    Set(change, property, Time(property));
                }
            }
            else
            {
                Set(change, property, !due ? change.Before!.Values[index]
                    : stamp.FromActor is null ? Time(property)
                    : actor.Actor is { } me ? stamp.FromActor(me)
                    : property.Sentinel);
            }
        }
    }

    public void Undo()
    {
        foreach ((PropertyEntry property, object? value, bool modified) in _undo)
        {
            property.CurrentValue = value;
            if (property.EntityEntry.State == Microsoft.EntityFrameworkCore.EntityState.Modified && !property.Metadata.IsKey())
            {
                property.IsModified = modified;
            }
        }
    }

    private object Time(IProperty property) => property.ClrType.OrNull() == typeof(DateTime?) ? now.UtcDateTime : (object)now;

    private void Set(RowChange change, IProperty property, object? value)
    {
        change.Stamped.Add(property);
        PropertyEntry entry = change.Entry.ToEntityEntry().Property(property);
        if (!Equals(entry.CurrentValue, value) || (change.Before is { } stored && !Equals(stored.Values[change.Type.IndexOf(property)], value)))
        {
            _undo.Push((entry, entry.CurrentValue, entry.IsModified));
            entry.CurrentValue = value;
            if (change.Access == Access.Update && !property.IsKey())
            {
                entry.IsModified = true;
            }
        }
    }
}

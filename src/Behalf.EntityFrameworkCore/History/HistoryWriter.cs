using System.Diagnostics;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Turns the rows from before and after a write into history rows.</summary>
internal sealed class HistoryWriter(PendingSave save, ActorSnapshot actor, DateTimeOffset now)
{
    private readonly List<IUpdateEntry> _entries = [];
    private (IUpdateAdapter Tracker, IEntityType Table, Dictionary<string, object?> Values)? _shared;

    public List<IUpdateEntry> Entries(CascadedRow[] cascaded)
    {
        Dictionary<RowKey, (ProtectedType Type, List<FieldChange> Fields)>? links = save.Links.Count == 0 ? null : LinkChanges();
        foreach (RowChange change in save.Changes)
        {
            if (!change.Type.KeepsHistory || (change.Access == Access.Delete && change.After is not null))
            {
                continue;
            }

            if ((change.After ?? change.Before) is null)
            {
                throw new InvalidOperationException(
                    $"The stored row is not a {change.Type.Entity.ShortName()}, so its history cannot be written. Load it, or attach it as its own type.");
            }

            RowKey key = change.Key;
            List<FieldChange> fields = change.Type.History.Differences(change.Before, change.After, change.Access == Access.Update ? change : null);
            if (links is not null && change.Access != Access.Delete && links.Remove(key, out (ProtectedType, List<FieldChange> Fields) linked))
            {
                fields.AddRange(linked.Fields);
            }

            Add(change.Type, key, change.Access, fields, change.Access == Access.Delete ? Remains.Write(change.Type, change.Before!) : null);
        }

        foreach ((RowKey key, (ProtectedType type, List<FieldChange> fields)) in links ?? [])
        {
            Add(type, key, Access.Update, fields, remains: null);
        }

        foreach ((ProtectedType type, RowKey key, StoredRow before, StoredRow? after) in cascaded)
        {
            Add(
                type,
                key,
                after is null ? Access.Delete : Access.Update,
                type.History.Differences(before, after, null),
                after is null ? Remains.Write(type, before) : null);
        }

        return _entries;
    }

    /// <summary>A link is a change to the collection on each of its ends, whose value is the key of the other.</summary>
    private Dictionary<RowKey, (ProtectedType Type, List<FieldChange> Fields)> LinkChanges()
    {
        Dictionary<RowKey, (ProtectedType Type, List<FieldChange> Fields)> changes = [];
        foreach (LinkEnd end in LinkEnd.In(save).Where(end => !end.Stays && !end.Collection.IsShadowProperty()))
        {
            string other = string.Join(", ", end.Other.Key.Properties.Select((part, i) => HistoryText.Of(part, end.Other.Values[i])));
            if (save.Rules.Below(end.Collection.DeclaringEntityType).FirstOrDefault(type => type.KeepsHistory) is { } type
                && type.History.Difference(end.Collection.Name, end.IsNew ? null : other, end.IsNew ? other : null) is { } field)
            {
                changes.TryAdd(end.Row, (type, []));
                changes[end.Row].Fields.Add(field);
            }
        }

        return changes;
    }

    private void Add(ProtectedType type, RowKey key, Access access, List<FieldChange> fields, string? remains)
    {
        if (fields.Count == 0 && access == Access.Update)
        {
            return;
        }

        // A tracker of its own, so that a failed save leaves nothing in the app's context.
        (IUpdateAdapter tracker, IEntityType table, Dictionary<string, object?> values) =
            _shared ??= (save.Services.Trackers.CreateStandalone(), type.Entity.Model.FindEntityType(typeof(HistoryRecord))!, SharedValues());
        values[nameof(HistoryRecord.RowType)] = type.History.TypeName;
        values[nameof(HistoryRecord.RowKey)] = HistoryText.Of(key);
        values[nameof(HistoryRecord.Access)] = access.Name;
        values[nameof(HistoryRecord.Changes)] = JsonSerializer.Serialize(fields);
        values[nameof(HistoryRecord.Remains)] = remains;
        IUpdateEntry entry = tracker.CreateEntry(values, table);
        entry.EntityState = EntityState.Added;
        _entries.Add(entry);
    }

    private Dictionary<string, object?> SharedValues() => new(13)
    {
        [nameof(HistoryRecord.Version)] = HistoryRecord.CurrentVersion,
        [nameof(HistoryRecord.At)] = now.UtcDateTime,
        [nameof(HistoryRecord.ActorUser)] = actor.Actor?.Key.User,
        [nameof(HistoryRecord.ActorProfile)] = actor.Actor?.Key.Profile,
        [nameof(HistoryRecord.ActorTenant)] = actor.Actor?.Key.Tenant,
        [nameof(HistoryRecord.SystemReason)] = actor.SystemReason,
        [nameof(HistoryRecord.Trail)] = JsonSerializer.Serialize(actor.Trail),
        [nameof(HistoryRecord.TraceId)] = Activity.Current?.TraceId.ToString(),
    };
}

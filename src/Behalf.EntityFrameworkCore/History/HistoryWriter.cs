using System.Diagnostics;
using System.Text.Json;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Turns the rows from before and after one write into rows of the history table.</summary>
internal sealed class HistoryWriter(
    IUpdateAdapterFactory trackers, ModelRules rules, ActorSnapshot actor, DateTimeOffset now)
{
    /// <summary>The new rows, for EF Core to write.</summary>
    public List<IUpdateEntry> Entries { get; } = [];

    // A tracker of its own, so that a failed save leaves nothing in the app's context.
    private IUpdateAdapter Tracker => field ??= trackers.CreateStandalone();

    private IEntityType Table => field ??= Tracker.Model.FindEntityType(typeof(HistoryRecord))!;

    private StoredTrail Trail => field ??= StoredTrail.Of(actor);

    private Dictionary<string, object?> Values => field ??= new(13)
    {
        [nameof(HistoryRecord.Version)] = Trail.Version,
        [nameof(HistoryRecord.At)] = now.UtcDateTime,
        [nameof(HistoryRecord.ActorUser)] = actor.Actor?.Key.User,
        [nameof(HistoryRecord.ActorProfile)] = actor.Actor?.Key.Profile,
        [nameof(HistoryRecord.ActorTenant)] = actor.Actor?.Key.Tenant,
        [nameof(HistoryRecord.SystemReason)] = actor.SystemReason,
        [nameof(HistoryRecord.Trail)] = Trail.ToText(),
        [nameof(HistoryRecord.TraceId)] = Activity.Current?.TraceId.ToString(),
    };

    /// <summary>Records what became of a row, if its type keeps history and anything did.</summary>
    /// <param name="key">The row's key as stored.</param>
    /// <param name="before">The row as it was, or null if there was none.</param>
    /// <param name="after">The row as it is, or null if there is none.</param>
    /// <param name="stamped">The columns that Behalf filled in.</param>
    /// <param name="links">The changes to the row's many-to-many collections.</param>
    public void Record(
        RowKey key, StoredRow? before, StoredRow? after, ColumnSet? stamped = null, List<FieldChange>? links = null)
    {
        if (before?.Type.KeepsHistory != true && after?.Type.KeepsHistory != true)
        {
            return;
        }

        List<FieldChange> fields =
            FieldDifferences.Between(before, after, leftOut: before is null || after is null ? null : stamped);
        if (after is not null)
        {
            fields.AddRange(links ?? []);
        }

        if (before is null)
        {
            Add(key, Access.Create, fields, remains: null);
            return;
        }

        // The marks enclose the entry, so that a move shows in the history of both parents.
        Mark(key, after, unlessIn: before, joins: true);
        if (after is null)
        {
            Add(key, Access.Delete, fields, Remains.Write(before));
        }
        else if (before.SoftDeletesAmong(after.Type, after.OutcomeOf).Length > 0)
        {
            Add(key, Access.Delete, fields, remains: null);
        }
        else if (fields.Count > 0)
        {
            Add(key, Access.Update, fields, remains: null);
        }

        Mark(key, before, unlessIn: after, joins: false);
    }

    /// <summary>Records the changed links of a row that did not change otherwise.</summary>
    public void RecordLinks(RowKey key, List<FieldChange> links) => Add(key, Access.Update, links, remains: null);

    /// <summary>The row that a part belongs to by this key, if any.</summary>
    private static RowKey? ParentOf(StoredRow? part, IForeignKey key) =>
        part is not null && part.Type.PartKeys.Contains(key)
        && RowKey.NamedBy(key, part.ValueOf) is { IsComplete: true } parent
            ? parent
            : null;

    /// <summary>Marks each parent that a part has in one state, and not in the other.</summary>
    private void Mark(RowKey part, StoredRow? state, StoredRow? unlessIn, bool joins)
    {
        foreach (IForeignKey key in state?.Type.PartKeys ?? [])
        {
            if (ParentOf(state, key) is { } parent
                && parent != ParentOf(unlessIn, key)
                && rules.HistoryNameOf.TryGetValue(key.PrincipalEntityType.GetRootType(), out string? parentType))
            {
                var name = new RowName(rules.HistoryNameOf[part.Key.DeclaringEntityType], part.ToText());
                Add(new PartMark(name, joins).ValuesUnder(new(parentType, parent.ToText()), now));
            }
        }
    }

    private void Add(RowKey key, Access access, List<FieldChange> fields, string? remains)
    {
        Dictionary<string, object?> values = Values;
        values[nameof(HistoryRecord.RowType)] = rules.HistoryNameOf[key.Key.DeclaringEntityType];
        values[nameof(HistoryRecord.RowKey)] = key.ToText();
        values[nameof(HistoryRecord.Access)] = access.Name;
        values[nameof(HistoryRecord.Changes)] = JsonSerializer.Serialize(fields);
        values[nameof(HistoryRecord.Remains)] = remains;
        Add(values);
    }

    private void Add(Dictionary<string, object?> values)
    {
        IUpdateEntry entry = Tracker.CreateEntry(values, Table);
        entry.EntityState = EntityState.Added;
        Entries.Add(entry);
    }
}

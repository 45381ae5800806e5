using System.Diagnostics;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Turns the stored rows from before and after a write into history rows.</summary>
internal static class HistoryWriter
{
    private const string Mask = "***";

    public static List<IUpdateEntry> Entries(DbContext db, RowChange[] changes, ActorSnapshot actor, DateTimeOffset now)
    {
        List<IUpdateEntry> entries = [];
        IUpdateAdapter? tracker = null;
        foreach (RowChange change in changes.Where(change => change.Type.KeepsHistory))
        {
            if ((change.After ?? change.Before) is null)
            {
                throw new InvalidOperationException($"The stored row is not a {change.Type.Entity.ShortName()}, so its history cannot be written. Load it, or attach it as its own type.");
            }

            FieldChange[] fields = [.. Differences(change)];
            if (fields.Length == 0 && change.Access == Access.Update)
            {
                continue;
            }

            // A tracker of its own, so that a failed save leaves nothing in the app's context.
            tracker ??= db.GetService<IUpdateAdapterFactory>().CreateStandalone();
            IUpdateEntry entry = tracker.CreateEntry(
                new Dictionary<string, object?>
                {
                    [nameof(HistoryRecord.Version)] = HistoryRecord.CurrentVersion,
                    [nameof(HistoryRecord.At)] = now.UtcDateTime,
                    [nameof(HistoryRecord.RowType)] = HistoryText.TypeName(change.Type),
                    [nameof(HistoryRecord.RowKey)] = HistoryText.Of(change.Key),
                    [nameof(HistoryRecord.Access)] = change.Access.Name,
                    [nameof(HistoryRecord.ActorUser)] = actor.Actor?.Key.User,
                    [nameof(HistoryRecord.ActorProfile)] = actor.Actor?.Key.Profile,
                    [nameof(HistoryRecord.ActorTenant)] = actor.Actor?.Key.Tenant,
                    [nameof(HistoryRecord.SystemReason)] = actor.SystemReason,
                    [nameof(HistoryRecord.Trail)] = JsonSerializer.Serialize(actor.Trail),
                    [nameof(HistoryRecord.TraceId)] = Activity.Current?.TraceId.ToString(),
                    [nameof(HistoryRecord.Changes)] = JsonSerializer.Serialize(fields),
                },
                db.Model.FindEntityType(typeof(HistoryRecord))!);
            entry.EntityState = EntityState.Added;
            entries.Add(entry);
        }

        return entries;
    }

    private static IEnumerable<FieldChange> Differences(RowChange change)
    {
        Declarations[] policies = change.Type.Rules.Policies;
        foreach ((int i, Column column) in change.Type.Columns.Index())
        {
            (object? before, object? after) = (change.Before?.Values[i], change.After?.Values[i]);
            bool Names(string field) => FieldPath.Overlap(field, column.Path);

            // An update's own stamps would only repeat the entry's actor and time.
            if (column.Same(before, after) || (change.Access == Access.Update && change.Stamped.Contains(column.Property)) || policies.Any(policy => policy.Unrecorded.Exists(Names)))
            {
                continue;
            }

            yield return policies.Any(policy => policy.Masked.Exists(Names))
                ? new(column.Path, Mask, Mask)
                : new(column.Path, HistoryText.Of(column.Property, before), HistoryText.Of(column.Property, after));
        }
    }
}

using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>A new or changed foreign key must name a row that the actor can read, or one added in the same save.</summary>
internal static class ForeignKeyCheck
{
    public static Type? FirstGuardedPrincipal(IUpdateEntry[] entries, ModelRules rules) =>
        entries.SelectMany(entry => Written(entry, rules).Concat(LinkCheck.GuardedSides(entry.EntityType, rules))).FirstOrDefault()?.PrincipalEntityType.ClrType;

    public static async Task RunAsync(DbContext db, ModelRules rules, IUpdateEntry[] entries, RowChange[] changes, bool async, CancellationToken cancellationToken)
    {
        Dictionary<IUpdateEntry, RowChange> changeOf = changes.ToDictionary(change => change.Entry);
        HashSet<RowKey> added = [.. entries.Where(entry => entry.EntityState == EntityState.Added)
            .SelectMany(entry => entry.EntityType.GetKeys().Select(key => RowChange.KeyOf(entry, key)))];
        List<(IUpdateEntry Entry, IForeignKey Key, RowKey Target)> references = [];
        foreach (IUpdateEntry entry in entries)
        {
            RowChange? change = changeOf.GetValueOrDefault(entry);
            foreach (IForeignKey key in Written(entry, rules))
            {
                var target = new RowKey(key.PrincipalKey, [.. key.Properties.Select(part => change is null ? entry.GetCurrentValue(part) : change.NewValue(change.Type.IndexOf(part)))]);
                bool exempt = change is not null && key.Properties.Index().All(part => change.Stamped.Contains(part.Item)
                    || (change.Before is { } stored && Equals(stored.Values[change.Type.IndexOf(part.Item)], target.Values[part.Index])));
                if (!exempt && !target.Values.Contains(null) && !added.Contains(target))
                {
                    references.Add((entry, key, target));
                }
            }
        }

        foreach (var group in references.GroupBy(reference => reference.Key))
        {
            HashSet<RowKey> readable = await StoredRows.AllowedAsync(
                db, group.Key.PrincipalEntityType, [.. group.Select(reference => reference.Target)], Access.Read, async, cancellationToken).ConfigureAwait(false);
            if (group.FirstOrDefault(reference => !readable.Contains(reference.Target)).Entry is { } refused)
            {
                throw new AccessDeniedException(
                    refused.EntityType.ClrType,
                    refused.EntityState == EntityState.Added ? Access.Create : Access.Update,
                    string.Join(", ", group.Key.Properties.Select(part => part.Name)),
                    rule: null,
                    isHidden: false,
                    $"it names a {group.Key.PrincipalEntityType.ShortName()} that is missing or hidden.");
            }
        }
    }

    // The link between the tables of one hierarchy is a foreign key too, but it names the row itself.
    private static IEnumerable<IForeignKey> Written(IUpdateEntry entry, ModelRules rules) => entry.EntityType.GetForeignKeys().Where(key =>
        rules.Guards(key.PrincipalEntityType) && !key.IsBaseLinking()
        && (entry.EntityState == EntityState.Added || (entry.EntityState == EntityState.Modified && key.Properties.Any(entry.IsModified))));
}

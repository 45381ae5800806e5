using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>A new or changed foreign key must name a row that the actor can read, or one added in the same save.</summary>
internal static class ForeignKeyCheck
{
    public static async Task RunAsync(PendingSave save)
    {
        if (save.References.Count == 0)
        {
            return;
        }

        HashSet<RowKey> added = save.KeysIn(EntityState.Added);
        var owners = new Lazy<ILookup<IUpdateEntry, RowChange>>(() =>
            save.Changes.SelectMany(owner => (owner.Owned ?? []).Select(owned => (owned, owner))).ToLookup(pair => pair.owned, pair => pair.owner));
        List<(IUpdateEntry Entry, IForeignKey Key, RowKey Target)> references = [];
        foreach ((IUpdateEntry entry, IForeignKey key) in save.References)
        {
            RowChange? change = save.ChangeOf.GetValueOrDefault(entry);
            RowKey target = RowKey.NamedBy(key, part => change is null ? entry.GetCurrentValue(part) : change.NewValue(change.Type.IndexOf(part)));
            bool exempt = change is null ? IsKeptByOwner(owners.Value[entry], key, target) : key.Properties.Select(change.Type.IndexOf).Index().All(part =>
                change.IsStamped(part.Item) || (change.Before is { } stored && Equals(stored.Values[part.Item], target.Values[part.Index])));
            if (!exempt && !target.Values.Contains(null) && !added.Contains(target))
            {
                references.Add((entry, key, target));
            }
        }

        foreach (IGrouping<IForeignKey, (IUpdateEntry Entry, IForeignKey Key, RowKey Target)> group in references.GroupBy(reference => reference.Key))
        {
            HashSet<RowKey> readable = await StoredRows.PassingAsync(
                save.DbCall,
                group.Key.PrincipalEntityType,
                [.. group.Select(reference => reference.Target)],
                row => RuleMarkers.AllowsCall(row, Access.Read)).ConfigureAwait(false);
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

    /// <summary>Whether the stored owner of an owned entry holds this key already.</summary>
    private static bool IsKeptByOwner(IEnumerable<RowChange> owners, IForeignKey key, RowKey target) => owners.Any(owner => key.Properties.Index().All(part =>
        owner.Type.Embedded.Index()
            .Any(field => field.Item.Member == part.Item && owner.Before?.Embedded[field.Index] == field.Item.Text(target.Values[part.Index]))));
}

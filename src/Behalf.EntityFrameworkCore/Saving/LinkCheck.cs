using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Adding or removing a many-to-many link needs update on each protected side.</summary>
internal static class LinkCheck
{
    public static IEnumerable<IForeignKey> GuardedSides(IEntityType link, ModelRules rules) => Sides(link).Where(side => rules.Guards(side.PrincipalEntityType));

    public static async Task RunAsync(DbContext db, ModelRules rules, IUpdateEntry[] entries, bool async, CancellationToken cancellationToken)
    {
        HashSet<RowKey> KeysIn(EntityState state) =>
            [.. entries.Where(entry => entry.EntityState == state).SelectMany(entry => entry.EntityType.GetKeys().Select(key => RowChange.KeyOf(entry, key)))];

        IUpdateEntry[] links = [.. entries.Where(entry => GuardedSides(entry.EntityType, rules).Any())];
        if (links.Length == 0)
        {
            return;
        }

        // A side that this save adds was judged as a create, and one that it deletes takes its links along.
        (HashSet<RowKey> added, HashSet<RowKey> deleted) = (KeysIn(EntityState.Added), KeysIn(EntityState.Deleted));
        IEnumerable<IGrouping<IForeignKey, RowKey>> sides = links
            .Where(link => link.EntityState != EntityState.Deleted || !Sides(link.EntityType).Any(side => deleted.Contains(Target(link, side))))
            .SelectMany(link => GuardedSides(link.EntityType, rules).Select(side => (Side: side, Key: Target(link, side))))
            .Where(end => !added.Contains(end.Key))
            .GroupBy(end => end.Side, end => end.Key);
        foreach (IGrouping<IForeignKey, RowKey> side in sides)
        {
            IEntityType entity = side.Key.PrincipalEntityType;
            RowKey[] keys = [.. side.Distinct()];
            await RowLocks.TakeAsync(db, entity, keys, async, cancellationToken).ConfigureAwait(false);
            if (!(await StoredRows.AllowedAsync(db, entity, keys, Access.Update, async, cancellationToken).ConfigureAwait(false)).IsSupersetOf(keys))
            {
                throw new AccessDeniedException(
                    entity.ClrType, Access.Update, side.Key.GetReferencingSkipNavigations().First().Name, rule: null, isHidden: false, "a link needs update on each side.");
            }
        }
    }

    private static IEnumerable<IForeignKey> Sides(IEntityType link) => link.GetForeignKeys().Where(key => key.GetReferencingSkipNavigations().Any());

    private static RowKey Target(IUpdateEntry link, IForeignKey side) => new(side.PrincipalKey, [.. side.Properties.Select(link.GetCurrentValue)]);
}

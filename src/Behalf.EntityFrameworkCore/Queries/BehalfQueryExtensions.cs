using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Asks the database what the current actor may do.</summary>
public static class BehalfQueryExtensions
{
    /// <summary>Keeps the rows on which the actor current when the query runs has the access.</summary>
    public static IQueryable<TRow> AllowedTo<TRow>(this IQueryable<TRow> rows, Access access)
        where TRow : class => rows.Provider.CreateQuery<TRow>(RuleMarkers.Where(rows.Expression, row => RuleMarkers.AllowsCall(row, access)));

    /// <summary>Whether the access is allowed on the row as stored. Create is judged on the object, in memory.</summary>
    public static async Task<bool> CanAsync(this DbContext db, Access access, object row, CancellationToken cancellationToken = default) =>
        (await db.CanEachAsync(access, [row], cancellationToken).ConfigureAwait(false))[0];

    /// <summary>The answer of <see cref="CanAsync"/> for each row, in order, with one query for each type.</summary>
    public static async Task<IReadOnlyList<bool>> CanEachAsync(this DbContext db, Access access, IEnumerable<object> rows, CancellationToken cancellationToken = default)
    {
        ModelRules rules = ModelRules.Of(db);
        Microsoft.EntityFrameworkCore.ChangeTracking.EntityEntry[] entries = [.. rows.Select(db.Entry)];
        bool[] answers = new bool[entries.Length];
        foreach (IGrouping<IEntityType, int> group in Enumerable.Range(0, entries.Length).GroupBy(i => entries[i].Metadata))
        {
            ProtectedType? type = rules.For(group.Key);
            bool unbound = type is null || Current.Require(group.Key.ClrType).IsSystem;
            IKey? key = group.Key.FindPrimaryKey();
            RowKey KeyOf(int i) => new(key!, [.. key!.Properties.Select(property => entries[i].Property(property).CurrentValue)]);
            Dictionary<RowKey, StoredRow>? stored = unbound || key is null || access == Access.Create
                ? null
                : await StoredRows.ReadAsync(db, type!, [.. group.Select(KeyOf)], async: true, cancellationToken).ConfigureAwait(false);
            foreach (int i in group)
            {
                answers[i] = unbound || (stored is not null
                    ? stored.TryGetValue(KeyOf(i), out StoredRow? row) && type!.Rules.Judge(access, rule => row.Holds[rule]).Allowed == true
                    : type!.Rules.Judge(access, rule => type.Rules.Holds(rule, Current.Capture().Actor, entries[i].Entity)).Allowed
                        ?? throw new InvalidOperationException($"This {group.Key.ShortName()} is not stored, and its answer depends on a relation. SaveChanges will judge it."));
            }
        }

        return answers;
    }
}

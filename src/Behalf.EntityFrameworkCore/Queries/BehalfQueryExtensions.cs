using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf;

/// <summary>Asks the database what the current actor may do.</summary>
public static class BehalfQueryExtensions
{
    /// <summary>Keeps the rows on which the actor current when the query runs has the access. It also works in subqueries and compiled queries.</summary>
    public static IQueryable<TRow> AllowedTo<TRow>(this IQueryable<TRow> rows, [NotParameterized] Access access)
        where TRow : class => rows.Provider is IAsyncQueryProvider
            ? rows.Provider.CreateQuery<TRow>(RuleMarkers.Where(rows.Expression, row => RuleMarkers.AllowsCall(row, access)))
            : throw new InvalidOperationException("AllowedTo needs an EF Core query. For objects in memory, use IPolicies.Can.");

    /// <summary>Whether the access is allowed on the row as stored. Create is judged on the object, with its stamps.</summary>
    public static async Task<bool> CanAsync(this DbContext db, Access access, object row, CancellationToken cancellationToken = default) =>
        (await db.CanEachAsync(access, [row], cancellationToken).ConfigureAwait(false))[0];

    /// <summary>The answer of <see cref="CanAsync"/> for each row, in order, with one query for each type of stored row.</summary>
    public static async Task<IReadOnlyList<bool>> CanEachAsync(
        this DbContext db, Access access, IEnumerable<object> rows, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(access);
        var call = new DbCall(db, Async: true, cancellationToken);
        ModelRules rules = ModelRules.Of(db);
        object[] objects = [.. rows];
        bool[] answers = new bool[objects.Length];
        foreach (IGrouping<IEntityType, int> group in Enumerable.Range(0, objects.Length)
            .GroupBy(i => db.Model.FindRuntimeEntityType(objects[i].GetType()) ?? db.Entry(objects[i]).Metadata))
        {
            bool[] ofType = rules.For(group.Key) is { } type && Current.Require(group.Key.ClrType) is { IsSystem: false } actor
                ? await JudgeAsync(call, type, access, [.. group.Select(i => objects[i])], actor.Actor).ConfigureAwait(false)
                : [.. group.Select(_ => true)];
            foreach ((int i, bool answer) in group.Zip(ofType))
            {
                answers[i] = answer;
            }
        }

        return answers;
    }

    private static async Task<bool[]> JudgeAsync(DbCall call, ProtectedType type, Access access, object[] rows, IActor? actor)
    {
        if (access == Access.Create && type.Entity.FindPrimaryKey() is not null)
        {
            bool[] answers = new bool[rows.Length];
            for (int i = 0; i < rows.Length; i++)
            {
                answers[i] = await CreateCheck.AllowsAsync(call, type, call.Db.Entry(rows[i]), actor).ConfigureAwait(false);
            }

            return answers;
        }

        if (type.Entity.FindPrimaryKey() is not { } key)
        {
            return [.. rows.Select(row => type.Rules.Allows(access, actor, row)
                ?? throw new InvalidOperationException(
                    $"{type.Entity.ShortName()} has no key to ask the database by, and its answer depends on a relation. Use AllowedTo in the query."))];
        }

        RowKey[] keys = [.. rows.Select(call.Db.Entry).Select(row => new RowKey(key, [.. key.Properties.Select(part => row.Property(part).CurrentValue)]))];
        Dictionary<RowKey, bool[]> stored = await StoredRows.JudgeAsync(call, type, keys).ConfigureAwait(false);
        return [.. keys.Select(row => stored.TryGetValue(row, out bool[]? holds) && type.Rules.Judge(access, rule => holds[rule]).Allowed == true)];
    }
}

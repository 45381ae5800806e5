using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>The rows of one hierarchy that give the actor an access.</summary>
/// <param name="Root">The hierarchy.</param>
/// <param name="Name">Its name in history.</param>
/// <param name="Access">No more than an actor needs on such a row to see its history.</param>
/// <param name="IsSought">False where the rows matter only as the parents of others.</param>
internal sealed record RowsOfType(IEntityType Root, string Name, Access Access, bool IsSought)
{
    /// <summary>Those of the stored rows, and of as many deleted ones as have been judged.</summary>
    public List<string> Keys { get; } = [];
}

/// <summary>The rows whose history an actor might be allowed to see, and the parents that they may follow.</summary>
internal sealed class ReadableRows
{
    private ReadableRows(ModelRules rules, IEntityType[] sought)
    {
        IEnumerable<IEntityType> ParentsOf(IEntityType root) => rules.Below(root)
            .SelectMany(type => type.Rules)
            .Select(rule => EntryJudge.KeyToRecordedParent(rule, rules)?.PrincipalEntityType.GetRootType())
            .OfType<IEntityType>()
            .Where(parent => parent != root && rules.Dialect.Remains is not null);

        List<IEntityType> left = [.. sought];
        for (int i = 0; i < left.Count; i++)
        {
            left.AddRange([.. ParentsOf(left[i]).Except(left)]);
        }

        while (left.Count > 0)
        {
            // Hierarchies may follow each other in a circle, through their subtypes.
            List<IEntityType> next = left.FindAll(root => !ParentsOf(root).Any(left.Contains));
            next = next.Count > 0 ? next : [.. left];
            Generations.Add([.. next.Select(root => RowsOf(root, rules, sought.Contains(root)))]);
            left.RemoveAll(next.Contains);
        }
    }

    /// <summary>Parents come before the types that follow them.</summary>
    public List<RowsOfType[]> Generations { get; } = [];

    public IEnumerable<RowsOfType> All => Generations.SelectMany(generation => generation);

    /// <summary>Reads the keys of the stored rows. Null if there are too many.</summary>
    public static async Task<ReadableRows?> FindAsync(HistoryTable table, IEntityType[] sought, long most)
    {
        var found = new ReadableRows(table.Rules, sought);
        foreach (RowsOfType rows in found.All)
        {
            IKey key = rows.Root.FindPrimaryKey()!;
            Expression allowed = RuleMarkers.Where(
                QueryParts.AllRows(table.Call.Db, rows.Root), row => RuleMarkers.AllowsCall(row, rows.Access));
            List<object?[]> keys = await table.Rows.Source.ReadAsync(
                rows.Root,
                allowed,
                row => key.Properties.Select(part => MappedPath.Read(row, part)),
                byPrimaryKey: false,
                limit: (int)Math.Min(most + 1, int.MaxValue)).ConfigureAwait(false);
            most -= keys.Count;
            if (most < 0)
            {
                return null;
            }

            ProtectedType type = table.Rules.ForReading(rows.Root);
            rows.Keys.AddRange(keys
                .SelectMany(values => HistoryTable.WithDroppedDigit(type, new(key, values)))
                .Select(row => row.ToText()));
        }

        return found;
    }

    private static RowsOfType RowsOf(IEntityType root, ModelRules rules, bool isSought)
    {
        Access[][] needs = [.. rules.Below(root).Select(type => type.History.Needs.Parts)];
        Access neededByAll = needs.SelectMany(parts => parts)
            .Where(part => isSought && needs.All(parts => parts.Contains(part)))
            .Aggregate(Access.Read, (all, more) => all | more);
        return new(root, rules.HistoryNameOf[root], neededByAll, isSought);
    }
}

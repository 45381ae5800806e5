using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Finds the entries that a row's parts made while they were its parts, and those of their parts.</summary>
internal sealed class PartEntries(RowSource source, IQueryable<HistoryRecord> all)
{
    private readonly HashSet<RowName> _searched = [];

    private ModelRules Rules => source.Rules;

    public bool MayExistFor(IEntityType root) => KeysOfPartsOf(root).Any();

    /// <summary>The ids of the entries, whoever may read them.</summary>
    /// <param name="root">The hierarchy of the parents.</param>
    /// <param name="keys">Their keys, as history spells them.</param>
    public async Task<HashSet<long>> IdsAsync(IEntityType root, IEnumerable<string> keys)
    {
        string type = Rules.HistoryNameOf[root];
        string[] parents = [.. keys.Where(key => _searched.Add(new(type, key)))];
        if (parents.Length == 0 || !MayExistFor(root))
        {
            return [];
        }

        HashSet<RowName> present = await PresentPartsAsync(root, parents).ConfigureAwait(false);
        List<Step> marked = await StepsAsync(PartMark.TypeUnder(type), parents).ConfigureAwait(false);
        ILookup<RowName, Step> marks = marked.ToLookup(mark => PartMark.Read(mark.Mark!).Part);
        HashSet<long> ids = [];
        foreach (IGrouping<string, RowName> parts in present.Union(marks.Select(of => of.Key))
            .GroupBy(part => part.Type))
        {
            string[] partKeys = [.. parts.Select(part => part.Key)];
            List<Step> entries = await StepsAsync(parts.Key, partKeys).ConfigureAwait(false);
            foreach (IGrouping<string, Step> ofPart in entries.GroupBy(entry => entry.RowKey))
            {
                var part = new RowName(parts.Key, ofPart.Key);
                ids.UnionWith(WhileInside(ofPart.Concat(marks[part]), isInside: present.Contains(part)));
            }

            if (Rules.HistoryNameOf.FirstOrDefault(named => named.Value == parts.Key).Key is { } partRoot)
            {
                ids.UnionWith(await IdsAsync(partRoot, partKeys).ConfigureAwait(false));
            }
        }

        return ids;
    }

    /// <summary>
    /// Goes back through one part's entries and marks. Before its creation, its key was another row's.
    /// </summary>
    private static IEnumerable<long> WhileInside(IEnumerable<Step> steps, bool isInside)
    {
        // A part that moves between two of the parents has two marks for that, so the parents are counted.
        int parents = isInside ? 1 : 0;
        foreach (Step step in steps.OrderByDescending(step => step.Id))
        {
            if (step.Mark is { } mark)
            {
                parents = Math.Max(0, parents + (PartMark.Read(mark).Joins ? -1 : 1));
            }
            else if (parents > 0)
            {
                yield return step.Id;
                parents = step.Access == Access.Create.Name ? 0 : parents;
            }
        }
    }

    private IEnumerable<(ProtectedType Part, IForeignKey Key)> KeysOfPartsOf(IEntityType root) =>
        from part in Rules.Types
        where part.KeepsHistory
        from key in part.PartKeys
        where key.PrincipalEntityType.GetRootType() == root
        select (part, key);

    private async Task<HashSet<RowName>> PresentPartsAsync(IEntityType root, string[] parents)
    {
        RowKey[] keys =
            [.. parents.Select(text => RowKey.Parse(root.FindPrimaryKey()!, text, Rules.Dialect)).OfType<RowKey>()];
        HashSet<RowName> found = [];
        foreach ((ProtectedType part, IForeignKey key) in KeysOfPartsOf(root))
        {
            IKey own = part.Entity.FindPrimaryKey()!;
            string name = Rules.HistoryNameOf[part.Entity.GetRootType()];
            foreach (Func<Expression, Expression> namesParent in KeyMatch.Tests(Rules.Dialect, key.Properties, keys))
            {
                List<object?[]> rows = await source.ReadAsync(
                    part.Entity,
                    RuleMarkers.Where(QueryParts.AllRows(source.Call.Db, part.Entity), namesParent),
                    row => own.Properties.Select(property => MappedPath.Read(row, property)),
                    byPrimaryKey: false).ConfigureAwait(false);
                found.UnionWith(rows.Select(values => new RowName(name, new RowKey(own, values).ToText())));
            }
        }

        return found;
    }

    private async Task<List<Step>> StepsAsync(string type, string[] keys)
    {
        List<Step> steps = [];
        foreach (string[] chunk in keys.Chunk(source.Call.Dialect.MaxParameters / 2))
        {
            List<Step> read = await source.Call.ToListAsync(all
                .OfRows(source.Call.Dialect, type, chunk)
                .Select(record => new Step(
                    record.Id, record.RowKey, record.Access, record.Access == PartMark.Kind ? record.Changes : null)))
                .ConfigureAwait(false);

            // The column's collation may find other rows' keys too.
            HashSet<string> wanted = [.. chunk];
            steps.AddRange(read.Where(step => wanted.Contains(step.RowKey)));
        }

        return steps;
    }

    /// <summary>An entry, or a mark with its text.</summary>
    private sealed record Step(long Id, string RowKey, string Access, string? Mark);
}

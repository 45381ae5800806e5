using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Finds the entries that a row's parts made while they were its parts, and those of their parts.</summary>
/// <param name="table">The history.</param>
/// <param name="forErasure">
/// Whether to take each part's entries from before it joined too, and to search for parts that were deleted before
/// PartOf was declared, which no index can find.
/// </param>
internal sealed class PartEntries(HistoryTable table, bool forErasure = false)
{
    private ModelRules Rules => table.Rules;

    public bool MayExistFor(IEntityType root) => KeysOfPartsOf(root)
        .Any(of => of.Part.KeepsHistory || MayExistFor(of.Part.Entity.GetRootType()));

    /// <summary>Why a deleted part of this hierarchy, at any depth, could not be found. Null if all can.</summary>
    public string? GapBelow(IEntityType root) => KeysOfPartsOf(root)
        .Where(of => of.Part.KeepsHistory || MayExistFor(of.Part.Entity.GetRootType()))
        .Select(of => GapAt(of.Part, of.Key) ?? GapBelow(of.Part.Entity.GetRootType()))
        .FirstOrDefault(gap => gap is not null);

    /// <summary>
    /// The ids of the entries, whoever may read them. A part's come after those of its own parts, and oldest first.
    /// </summary>
    /// <param name="root">The hierarchy of the parents.</param>
    /// <param name="keys">Their keys, as history spells them.</param>
    public Task<List<long>> IdsAsync(IEntityType root, IEnumerable<string> keys) =>
        IdsAsync(root, keys.ToDictionary(key => key, _ => new List<Stay> { Stay.Always }));

    /// <param name="root">The hierarchy of the parents.</param>
    /// <param name="parents">
    /// Their keys, each with the times for which it belonged to the row that was asked for.
    /// </param>
    private async Task<List<long>> IdsAsync(IEntityType root, Dictionary<string, List<Stay>> parents)
    {
        if (parents.Count == 0 || !MayExistFor(root))
        {
            return [];
        }

        string[] keys = [.. parents.Keys];
        List<PartStep> moves = await PresentPartsAsync(root, keys).ConfigureAwait(false);
        moves.AddRange(await MarksAsync(root, keys).ConfigureAwait(false));
        if (forErasure)
        {
            moves.AddRange(
                await new DeletedParts(table, root, keys).FindAsync(KeysOfPartsOf(root)).ConfigureAwait(false));
        }

        List<long> ids = [];
        foreach (IGrouping<IEntityType, PartStep> ofType in moves.GroupBy(move => move.Root))
        {
            ILookup<string, PartStep> byPart = ofType.ToLookup(move => move.Key);
            List<PartStep> all =
                await EntriesAsync(ofType.Key, [.. byPart.Select(part => part.Key)]).ConfigureAwait(false);
            ILookup<string, PartStep> entries = all.ToLookup(entry => entry.Key);
            Dictionary<string, List<Stay>> parts = [];
            SortedSet<long> own = [];
            foreach (IGrouping<string, PartStep> part in byPart)
            {
                // A collation may have found the part by another spelling of its parent's key.
                List<Stay> stays = parts[part.Key] =
                [
                    .. from withParent in part.GroupBy(move => move.Parent!)
                       from stay in Stay.Of(withParent, [.. entries[part.Key]], sinceCreation: forErasure)
                       from ofParent in parents.GetValueOrDefault(withParent.Key)
                           ?? parents.Values.SelectMany(any => any)
                       select stay.Within(ofParent),
                ];
                own.UnionWith(
                    entries[part.Key].Select(entry => entry.Id).Where(id => stays.Exists(stay => stay.Has(id))));
            }

            ids.AddRange(await IdsAsync(ofType.Key, parts).ConfigureAwait(false));
            ids.AddRange(own);
        }

        return ids;
    }

    private static string? GapAt(ProtectedType part, IForeignKey key)
    {
        string name = part.Entity.ShortName();
        if (!part.KeepsHistory)
        {
            return $"a deleted {name} leaves no entry that leads to its own parts. Add KeepHistory() to its policy.";
        }

        return key.PrincipalKey.IsPrimaryKey()
            && key.Properties.All(property => part.ColumnOf(property).Recording == Recording.Shown)
                ? null
                : $"history finds a {name} by its parent's primary key, which its entries lack. Erase each by itself.";
    }

    private static StepKind KindOf(Row entry) => entry switch
    {
        { HasRemains: true } => StepKind.IsDeleted,
        _ when entry.Access == Access.Create.Name => StepKind.IsCreated,
        _ => StepKind.Changes,
    };

    private IEnumerable<(ProtectedType Part, IForeignKey Key)> KeysOfPartsOf(IEntityType root) =>
        from part in Rules.Types
        from key in part.PartKeys
        where key.PrincipalEntityType.GetRootType() == root
        select (part, key);

    /// <summary>A part that is still there counts as leaving at the end of time.</summary>
    private async Task<List<PartStep>> PresentPartsAsync(IEntityType root, string[] parents)
    {
        RowKey[] keys =
            [.. parents.Select(text => RowKey.Parse(root.FindPrimaryKey()!, text, Rules.Dialect)).OfType<RowKey>()];
        HashSet<PartStep> found = [];
        foreach ((ProtectedType part, IForeignKey key) in KeysOfPartsOf(root)
            .Where(of => of.Key.PrincipalKey.IsPrimaryKey()))
        {
            IKey own = part.Entity.FindPrimaryKey()!;
            foreach (Func<Expression, Expression> namesParent in KeyMatch.Tests(Rules.Dialect, key.Properties, keys))
            {
                List<object?[]> rows = await table.Rows.Source.ReadAsync(
                    part.Entity,
                    RuleMarkers.Where(QueryParts.AllRows(table.Call.Db, part.Entity), namesParent),
                    row => own.Properties.Concat(key.Properties).Select(property => MappedPath.Read(row, property)),
                    byPrimaryKey: false).ConfigureAwait(false);
                found.UnionWith(rows.Select(values => new PartStep(
                    long.MaxValue,
                    own.DeclaringEntityType,
                    new RowKey(own, values[..own.Properties.Count]).ToText(),
                    StepKind.Leaves,
                    new RowKey(key.PrincipalKey, values[own.Properties.Count..]).ToText())));
            }
        }

        return [.. found];
    }

    private async Task<IEnumerable<PartStep>> MarksAsync(IEntityType root, string[] parents) =>
        from row in await ReadAsync(root, PartMark.TypeSuffix, parents).ConfigureAwait(false)
        let mark = PartMark.Read(row.Mark!)
        let partRoot = table.RootNamed(table.Names.CurrentType(mark.Part.Type))
        where partRoot is not null
        select new PartStep(row.Id, partRoot, mark.Part.Key, mark.Joins ? StepKind.Joins : StepKind.Leaves, row.RowKey);

    private async Task<List<PartStep>> EntriesAsync(IEntityType root, string[] parts) =>
    [
        .. from row in await ReadAsync(root, suffix: "", parts).ConfigureAwait(false)
           select new PartStep(row.Id, root, row.RowKey, KindOf(row), Parent: null),
    ];

    private async Task<List<Row>> ReadAsync(IEntityType root, string suffix, string[] keys)
    {
        List<Row> rows = [];
        if (!Rules.HistoryNameOf.TryGetValue(root, out string? type))
        {
            return rows;
        }

        foreach (IQueryable<HistoryRecord> query in table.WithKeys(table.OfType(table.All, type, suffix), keys))
        {
            rows.AddRange(await table.Call.ToListAsync(query.Select(record => new Row(
                record.Id,
                record.RowKey,
                record.Access,
                record.Remains != null,
                record.Access == PartMark.Kind ? record.Changes : null)))
                .ConfigureAwait(false));
        }

        HashSet<string> wanted = [.. keys];
        return [.. rows.Where(row => wanted.Contains(row.RowKey)).DistinctBy(row => row.Id)];
    }

    private sealed record Row(long Id, string RowKey, string Access, bool HasRemains, string? Mark);
}

using System.Globalization;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>Finds the deleted parts of some rows by their remains, which no index covers.</summary>
/// <param name="table">The history.</param>
/// <param name="root">The hierarchy of the parents.</param>
/// <param name="parents">Their keys, as history spells them.</param>
internal sealed class DeletedParts(HistoryTable table, IEntityType root, string[] parents)
{
    private static readonly StringComparer LooseCollation =
        StringComparer.Create(CultureInfo.InvariantCulture, CompareOptions.IgnoreCase | CompareOptions.IgnoreNonSpace);

    // The parent that each spelling of a foreign key names, if it is one of these.
    private readonly Dictionary<string, string?> _named = parents.ToDictionary(key => key, string? (key) => key);

    private ModelRules Rules => table.Rules;

    private ILookup<string, RowKey> Resembled => field ??= parents
        .Select(text => RowKey.Parse(root.FindPrimaryKey()!, text, Rules.Dialect))
        .OfType<RowKey>()
        .ToLookup(Letters, LooseCollation);

    public async Task<List<PartStep>> FindAsync(IEnumerable<(ProtectedType Part, IForeignKey Key)> relations)
    {
        List<PartStep> found = [];
        foreach ((ProtectedType part, IForeignKey key) in relations.Where(of => of.Part.KeepsHistory))
        {
            IEntityType partRoot = part.Entity.GetRootType();
            IQueryable<HistoryRecord> deletions = table.OfType(table.All, Rules.HistoryNameOf[partRoot])
                .Where(record => record.Access == "delete" && record.Remains != null);
            await foreach (List<HistoryRecord> batch in
                Batch.AllAsync(table, deletions, long.MaxValue, Batch.LaterSize).ConfigureAwait(false))
            {
                foreach (HistoryRecord record in batch)
                {
                    if (ForeignKeyIn(record, part, key) is { IsComplete: true } named
                        && await ParentAsync(named).ConfigureAwait(false) is { } parent)
                    {
                        found.Add(new(record.Id, partRoot, record.RowKey, StepKind.Leaves, parent));
                    }
                }
            }
        }

        return found;
    }

    private static string Letters(RowKey key) =>
        string.Join('\n', key.Key.Properties.Zip(key.Values, ValueText.Stored).Select(text => text!.TrimEnd()));

    /// <summary>
    /// Null for a row of another type in the hierarchy, whose field of the same name means something else.
    /// </summary>
    private RowKey? ForeignKeyIn(HistoryRecord deletion, ProtectedType part, IForeignKey key)
    {
        var remains = Remains.Read(deletion.Remains!);
        if (remains.TypeBelow(part.Entity.GetRootType(), Rules) is { } type && !type.PartKeys.Contains(key))
        {
            return null;
        }

        RowValues values = remains.As(part, Rules).Values;
        return RowKey.NamedBy(key, property => values[part.ColumnOf(property)]);
    }

    /// <summary>Under a collation, a foreign key may spell its parent's key differently.</summary>
    private async Task<string?> ParentAsync(RowKey named)
    {
        string text = named.ToText();
        if (_named.TryGetValue(text, out string? parent)
            || RowKey.IsExact(named.Key)
            || Resembled[Letters(named)].FirstOrDefault() is not { } similar)
        {
            return parent;
        }

        Dictionary<RowKey, RowKey> stored = await table.Rows.KeysAsStoredAsync(root, [named]).ConfigureAwait(false);
        if (stored.TryGetValue(named, out RowKey? living))
        {
            return _named[text] = parents.Contains(living.ToText()) ? living.ToText() : null;
        }

        // It named some row. Had that been spelt so, its deletion would have an entry under this spelling.
        if (!Rules.HistoryNameOf.TryGetValue(root, out string? type))
        {
            return _named[text] = null;
        }

        List<string> recorded = await table.Call.ToListAsync(table.WithKeys(table.OfType(table.All, type), [text])
            .Single()
            .Where(record => record.Remains != null)
            .Select(record => record.RowKey)).ConfigureAwait(false);
        bool similarLives = (await table.Rows.KeysAsStoredAsync(root, [similar]).ConfigureAwait(false)).Count > 0;
        return _named[text] = similarLives || recorded.Contains(text) ? null : similar.ToText();
    }
}

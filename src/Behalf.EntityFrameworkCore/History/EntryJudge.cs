using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Decides which entries and fields an actor may see. An entry is judged by its row as stored now or, if that row has
/// since been deleted, by what the deletion kept of it. Each row is judged once.
/// </summary>
internal sealed class EntryJudge(StoredRows rows, RowLives lives, ModelRules rules, IActor? actor)
{
    private readonly Dictionary<string, IEntityType> _roots =
        rules.HistoryNameOf.ToDictionary(root => root.Value, root => root.Key);
    private readonly Dictionary<RowName, RuleOutcomes?> _stored = [];
    private readonly Dictionary<RowName, RowName> _respelt = [];
    private readonly Dictionary<(MappedRule Rule, string Question), bool?> _asked = [];
    private readonly Dictionary<long, RuleOutcomes?> _deleted = [];

    /// <summary>What the actor may see of some entries, in the same order.</summary>
    public async Task<List<HistoryEntry>> VisibleAsync(IEnumerable<HistoryRecord> records)
    {
        HistoryRecord[] known = [.. records.Where(record => _roots.ContainsKey(record.RowType))];
        if (known.Length == 0)
        {
            return [];
        }

        await lives.LoadAsync(known.Select(NameOf), known.Min(record => record.Id)).ConfigureAwait(false);
        await JudgeStoredAsync(known.Where(record => EndOfLife(record) is null).Select(NameOf)).ConfigureAwait(false);
        List<HistoryEntry> visible = [];
        foreach (HistoryRecord record in known)
        {
            RuleOutcomes? row = EndOfLife(record) is { } end
                ? await JudgeDeletedAsync(end).ConfigureAwait(false)
                : _stored[NameOf(record)];
            if (row is not null && row.Allow(Access.Read))
            {
                visible.Add(new(record, field => Shows(row, field)));
            }
        }

        return visible;
    }

    /// <summary>Whether the actor can read the row that has this key, or could read the last one that had it.</summary>
    public async Task<bool> MayReadAsync(RowName name)
    {
        await lives.LoadAsync([name], fromId: long.MinValue).ConfigureAwait(false);
        await JudgeStoredAsync([name]).ConfigureAwait(false);
        RuleOutcomes? row = _stored[name] is null && lives.Before(name, long.MaxValue) is { } last
            ? await JudgeDeletedAsync(last).ConfigureAwait(false)
            : _stored[name];
        return row?.Allow(Access.Read) == true;
    }

    private static RowName NameOf(HistoryRecord record) => new(record.RowType, record.RowKey);

    /// <summary>A field that was renamed or dropped may have had a ReadableIf, which no longer names it.</summary>
    private static bool Shows(RuleOutcomes row, string field) =>
        row.Type.HasField(field) && row.AllowField(RuleKind.ReadableIf, field) == true;

    /// <summary>
    /// The deletion of an entry's row, or the creation of another with its key. Null while the row lives.
    /// </summary>
    private Turn? EndOfLife(HistoryRecord record) => record.Remains is not null
        ? new(record.Id, record.At, record.RowType, record.RowKey, record.Remains)
        : lives.After(NameOf(record), record.Id);

    private async Task JudgeStoredAsync(IEnumerable<RowName> names)
    {
        IEnumerable<IGrouping<string, RowName>> unknownByType =
            names.Distinct().Where(name => _stored.TryAdd(name, null)).GroupBy(name => name.Type);
        foreach (IGrouping<string, RowName> ofType in unknownByType)
        {
            IEntityType root = _roots[ofType.Key];
            List<(RowName Name, RowKey Key)> open = [];
            foreach (RowName name in ofType)
            {
                if (RowKey.Parse(root.FindPrimaryKey()!, name.Key, rules.Dialect) is { } key)
                {
                    open.Add((name, key));
                }
            }

            foreach (ProtectedType type in rules.Below(root))
            {
                Dictionary<RowKey, JudgedRow> found =
                    await rows.JudgeAsync(type, open.Select(row => row.Key)).ConfigureAwait(false);
                foreach ((RowName name, RowKey key) in open.Where(row => found.ContainsKey(row.Key)))
                {
                    // A row that only a collation finds may be a later one, whose creation is recorded under its own
                    // spelling.
                    JudgedRow row = found[key];
                    bool isSpeltAlike = row.Key == key || row.Key == type.Shortened(key);
                    _stored[name] = isSpeltAlike ? row.Outcomes : null;
                    _respelt[name] = name with { Key = row.Key.ToText() };
                }

                open.RemoveAll(row => found.ContainsKey(row.Key));
            }
        }
    }

    private async Task<RuleOutcomes?> JudgeDeletedAsync(Turn end)
    {
        if (end.Remains is null)
        {
            return null;
        }

        if (!_deleted.TryGetValue(end.Id, out RuleOutcomes? row))
        {
            _deleted[end.Id] = row = await JudgeRemainsAsync(end, Remains.Read(end.Remains)).ConfigureAwait(false);
        }

        return row;
    }

    /// <summary>A rule that reads anything but the kept columns has no outcome, and so allows nothing.</summary>
    private async Task<RuleOutcomes?> JudgeRemainsAsync(Turn deletion, Remains remains)
    {
        ProtectedType[] named = [.. rules.Below(_roots[deletion.RowType])
            .Where(type => HistoryNames.OfExactType(type.Entity) == remains.Type)];
        if (named is not [var type])
        {
            return null;
        }

        var values = RowValues.Empty(type);
        var kept = new ColumnSet(type);
        foreach (Column column in type.Columns)
        {
            if (remains.Values.TryGetValue(column.Path, out string? text)
                && ValueText.TryParse(column.Property, text, rules.Dialect, out object? value))
            {
                values[column] = value;
                kept.Add(column);
            }
        }

        HashSet<MappedRule> followed = [];
        foreach (MappedRule rule in type.Followed.Where(rule => rule.Governs(Access.Read)))
        {
            if (await IsParentReadableAsync(rule.Parent!, new(type, values), deletion).ConfigureAwait(false))
            {
                followed.Add(rule);
            }
        }

        bool? OnRemains(MappedRule rule) =>
            rule.Columns.All(kept.Contains) ? rule.HoldsOn(values, actor) : rule.HoldsOnAnyRow(actor);
        var inMemory = RuleOutcomes.From(type, rule => followed.Contains(rule) ? true : OnRemains(rule));
        return await AskOpenRulesAsync(inMemory, new(type, values, new(type)), kept).ConfigureAwait(false);
    }

    /// <summary>
    /// Has the database compare what memory cannot, such as texts and times, for as long as the row may be readable.
    /// </summary>
    private async Task<RuleOutcomes> AskOpenRulesAsync(RuleOutcomes known, UnsavedRow row, ColumnSet kept)
    {
        ProtectedType type = known.Type;
        bool CanAsk(MappedRule rule) =>
            rule.Routes.All.Length == 0 && rule.Columns.All(kept.Contains) && row.CanAsk(rule);

        IEnumerable<MappedRule> aboutReading =
            type.Rules.Where(rule => (rule.Governs(Access.Read) || rule.Kind == RuleKind.ReadableIf) && CanAsk(rule));
        foreach (MappedRule rule in aboutReading)
        {
            if (known.Of(rule) is not null || type.Rules.Judge(Access.Read, known.Of).Allowed == false)
            {
                continue;
            }

            (MappedRule, string) question = (rule, row.QuestionOf(rule));
            if (!_asked.TryGetValue(question, out bool? holds))
            {
                _asked[question] = holds = (await row.AskAsync(rows.Source, [rule]).ConfigureAwait(false)).Of(rule);
            }

            RuleOutcomes earlier = known;
            known = RuleOutcomes.From(type, other => other == rule ? holds : earlier.Of(other));
        }

        return known;
    }

    /// <summary>
    /// Only the parent's own history can tell the parent that the row had from a later row with the same key.
    /// </summary>
    private async Task<bool> IsParentReadableAsync(FollowedParent parent, StoredRow remains, Turn deletion)
    {
        IForeignKey key = parent.ForeignKey;
        if (!parent.IsOnDependent || !key.PrincipalKey.IsPrimaryKey()
            || !rules.HistoryNameOf.TryGetValue(parent.Entity.GetRootType(), out string? parentType)
            || RowKey.NamedBy(key, remains.ValueOf) is not { IsComplete: true } parentKey)
        {
            return false;
        }

        RuleOutcomes? row = await JudgeParentAsync(new(parentType, parentKey.ToText()), deletion).ConfigureAwait(false);
        return row is { Type.KeepsHistory: true } && row.Allow(Access.Read);
    }

    private async Task<RuleOutcomes?> JudgeParentAsync(RowName parent, Turn deletion)
    {
        await lives.LoadAsync([parent], fromId: long.MinValue).ConfigureAwait(false);

        // Within one save, the parent's deletion may be recorded before the child's.
        if (lives.Before(parent, deletion.Id) is { Remains: not null } earlier)
        {
            return earlier.At == deletion.At ? await JudgeDeletedAsync(earlier).ConfigureAwait(false) : null;
        }

        if (lives.After(parent, deletion.Id) is { } later)
        {
            return await JudgeDeletedAsync(later).ConfigureAwait(false);
        }

        await JudgeStoredAsync([parent]).ConfigureAwait(false);
        RowName asStored = _respelt.GetValueOrDefault(parent, parent);
        return asStored == parent ? _stored[parent] : await JudgeParentAsync(asStored, deletion).ConfigureAwait(false);
    }
}

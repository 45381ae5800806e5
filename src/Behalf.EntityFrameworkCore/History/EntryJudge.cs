using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Decides which entries and fields an actor may see. An entry is judged by its row as stored now or, if that row has
/// since been deleted, by what the deletion kept of it. Each row is judged once.
/// </summary>
internal sealed class EntryJudge(HistoryTable table, IActor? actor)
{
    private readonly Dictionary<string, IEntityType> _roots =
        table.Rules.HistoryNameOf.ToDictionary(root => root.Value, root => root.Key);

    private readonly RowLives _lives = new(table);
    private readonly Dictionary<RowName, RuleOutcomes?> _stored = [];
    private readonly Dictionary<RowName, RowName> _respelt = [];
    private readonly Dictionary<(MappedRule Rule, string Question), bool?> _asked = [];
    private readonly Dictionary<long, RuleOutcomes?> _deleted = [];

    public IActor? Actor => actor;

    private ModelRules Rules => table.Rules;

    /// <summary>
    /// The key by which a deleted row can still follow its parent, if there is one. Only the parent's own history can
    /// tell the parent that the row had from a later row with the same key.
    /// </summary>
    public static IForeignKey? KeyToRecordedParent(MappedRule rule, ModelRules rules) =>
        rule.Parent is { IsOnDependent: true, ForeignKey: var key }
        && key.PrincipalKey.IsPrimaryKey()
        && rules.HistoryNameOf.ContainsKey(key.PrincipalEntityType.GetRootType())
            ? key
            : null;

    public static bool ShowsHistory(RuleOutcomes? row) => row is not null && row.Allow(row.Type.History.Needs);

    /// <summary>A field that was renamed or dropped may have had a ReadableIf, which no longer names it.</summary>
    public static bool Shows(RuleOutcomes row, string field) =>
        row.Type.HasField(field) && row.AllowField(RuleKind.ReadableIf, field) == true;

    /// <summary>The entries that the actor may see, in the same order, each with the outcomes on its row.</summary>
    public async Task<List<(HistoryRecord Record, RuleOutcomes Row)>> VisibleAsync(IEnumerable<HistoryRecord> records)
    {
        HistoryRecord[] known = [.. records.Where(record => _roots.ContainsKey(record.RowType))];
        if (known.Length == 0)
        {
            return [];
        }

        IEnumerable<RowName> notEnded = known.Where(record => record.Remains is null).Select(NameOf);
        await _lives.LoadAsync(notEnded, known.Min(record => record.Id)).ConfigureAwait(false);
        await JudgeStoredAsync(known.Where(record => EndOfLife(record) is null).Select(NameOf)).ConfigureAwait(false);
        await JudgeDeletedAsync(known.Select(EndOfLife).OfType<Turn>()).ConfigureAwait(false);
        List<(HistoryRecord, RuleOutcomes)> visible = [];
        foreach (HistoryRecord record in known)
        {
            RuleOutcomes? row = EndOfLife(record) is { } end ? _deleted[end.Id] : _stored[NameOf(record)];
            if (row is not null && ShowsHistory(row))
            {
                visible.Add((record, row));
            }
        }

        return visible;
    }

    /// <summary>The deletions of rows that would give the actor an access, for which the type is asked.</summary>
    public async Task<IEnumerable<Turn>> AllowingAsync(List<Turn> deletions, Func<string, Access> accessTo)
    {
        await JudgeDeletedAsync(deletions).ConfigureAwait(false);
        return deletions.Where(deletion => _deleted[deletion.Id]?.Allow(accessTo(deletion.RowType)) == true);
    }

    /// <summary>Whether the actor may see the history of the row that has this key, or that last had it.</summary>
    public async Task<bool> MayReadLatestAsync(RowName name)
    {
        await _lives.LoadAsync([name], fromId: long.MinValue).ConfigureAwait(false);
        await JudgeStoredAsync([name]).ConfigureAwait(false);
        RuleOutcomes? row = _stored[name] is null && _lives.Before(name, long.MaxValue) is { } last
            ? await OutcomesOfAsync(last).ConfigureAwait(false)
            : _stored[name];
        return ShowsHistory(row);
    }

    private static RowName NameOf(HistoryRecord record) => new(record.RowType, record.RowKey);

    /// <summary>
    /// The deletion of an entry's row, or the creation of another with its key. Null while the row lives.
    /// </summary>
    private Turn? EndOfLife(HistoryRecord record) => record.Remains is not null
        ? new(record.Id, record.At, record.RowType, record.RowKey, record.Remains)
        : _lives.After(NameOf(record), record.Id);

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
                if (RowKey.Parse(root.FindPrimaryKey()!, name.Key, Rules.Dialect) is { } key)
                {
                    open.Add((name, key));
                }
            }

            foreach (ProtectedType type in Rules.Below(root))
            {
                Dictionary<RowKey, JudgedRow> found =
                    await table.Rows.JudgeAsync(type, open.Select(row => row.Key)).ConfigureAwait(false);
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

    /// <summary>The parents of all the rows are asked about at once.</summary>
    private async Task JudgeDeletedAsync(IEnumerable<Turn> ends)
    {
        (Turn End, DeletedRow? Row)[] open =
            [.. ends.DistinctBy(end => end.Id)
                .Where(end => !_deleted.ContainsKey(end.Id))
                .Select(end => (end, Read(end)))];
        RowName[] parents = [.. open.Select(end => end.Row).OfType<DeletedRow>().SelectMany(row => row.Parents.Values)];
        await _lives.LoadAsync(parents, fromId: long.MinValue).ConfigureAwait(false);
        await JudgeStoredAsync(parents).ConfigureAwait(false);
        foreach ((Turn end, DeletedRow? row) in open)
        {
            _deleted[end.Id] = row is null ? null : await JudgeRemainsAsync(row).ConfigureAwait(false);
        }
    }

    private async Task<RuleOutcomes?> OutcomesOfAsync(Turn end)
    {
        await JudgeDeletedAsync([end]).ConfigureAwait(false);
        return _deleted[end.Id];
    }

    /// <summary>Null for a turn that is no deletion, and for a type that the model no longer has.</summary>
    private DeletedRow? Read(Turn end)
    {
        Remains? remains = end.Remains is null ? null : Remains.Read(end.Remains);
        if (remains?.TypeBelow(_roots[end.RowType], Rules) is not { } type)
        {
            return null;
        }

        (RowValues values, ColumnSet kept) = remains.As(type, Rules);
        Dictionary<MappedRule, RowName> parents = [];
        foreach (MappedRule rule in type.Rules.Where(rule => rule.Kind == RuleKind.Follow))
        {
            if (KeyToRecordedParent(rule, Rules) is { } key
                && RowKey.NamedBy(key, part => values[type.ColumnOf(part)]) is { IsComplete: true } parentKey)
            {
                parents[rule] = new(Rules.HistoryNameOf[key.PrincipalEntityType.GetRootType()], parentKey.ToText());
            }
        }

        return new(end, type, values, kept, parents);
    }

    /// <summary>A rule that reads anything but the kept columns has no outcome, and so allows nothing.</summary>
    private async Task<RuleOutcomes> JudgeRemainsAsync(DeletedRow row)
    {
        (Turn deletion, ProtectedType type, RowValues values, ColumnSet kept, _) = row;
        HashSet<MappedRule> followed = [];
        foreach ((MappedRule rule, RowName name) in row.Parents)
        {
            RuleOutcomes? parent = await JudgeParentAsync(name, deletion).ConfigureAwait(false);
            if (parent is { Type.KeepsHistory: true } && parent.Allow(rule.Declared.ParentAccess!))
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
            type.Rules.Where(rule =>
                (type.History.Needs.Parts.Any(rule.Governs) || rule.Kind == RuleKind.ReadableIf) && CanAsk(rule));
        foreach (MappedRule rule in aboutReading)
        {
            if (known.Of(rule) is not null || type.Rules.Judge(Access.Read, known.Of).Allowed == false)
            {
                continue;
            }

            (MappedRule, string) question = (rule, row.QuestionOf(rule));
            if (!_asked.TryGetValue(question, out bool? holds))
            {
                _asked[question] =
                    holds = (await row.AskAsync(table.Rows.Source, [rule]).ConfigureAwait(false)).Of(rule);
            }

            RuleOutcomes earlier = known;
            known = RuleOutcomes.From(type, other => other == rule ? holds : earlier.Of(other));
        }

        return known;
    }

    private async Task<RuleOutcomes?> JudgeParentAsync(RowName parent, Turn deletion)
    {
        await _lives.LoadAsync([parent], fromId: long.MinValue).ConfigureAwait(false);

        // Within one save, the parent's deletion may be recorded before the child's.
        if (_lives.Before(parent, deletion.Id) is { Remains: not null } earlier)
        {
            return earlier.At == deletion.At ? await OutcomesOfAsync(earlier).ConfigureAwait(false) : null;
        }

        if (_lives.After(parent, deletion.Id) is { } later)
        {
            return await OutcomesOfAsync(later).ConfigureAwait(false);
        }

        await JudgeStoredAsync([parent]).ConfigureAwait(false);
        RowName asStored = _respelt.GetValueOrDefault(parent, parent);
        return asStored == parent ? _stored[parent] : await JudgeParentAsync(asStored, deletion).ConfigureAwait(false);
    }

    private sealed record DeletedRow(
        Turn Deletion, ProtectedType Type, RowValues Values, ColumnSet Kept, Dictionary<MappedRule, RowName> Parents);
}

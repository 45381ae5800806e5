using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Judges the read rules of deleted rows on their remains. A rule that reads anything else has no outcome, and so allows nothing.</summary>
internal sealed class DeletedRows(DbCall call, HistoryReader history, ModelRules rules, IActor? actor)
{
    private readonly Dictionary<long, JudgedRow?> _judged = [];

    public async Task<JudgedRow?> JudgeAsync(IEntityType root, RowEnd deletion)
    {
        if (!_judged.TryGetValue(deletion.Id, out JudgedRow? row))
        {
            _judged[deletion.Id] = row = deletion.Remains is null
                ? null
                : await JudgeAsync(root, deletion, Remains.Read(deletion.Remains)).ConfigureAwait(false);
        }

        return row;
    }

    private async Task<JudgedRow?> JudgeAsync(IEntityType root, RowEnd deletion, Remains remains)
    {
        if (rules.Below(root).FirstOrDefault(type => type.Entity.ShortName() == remains.Type) is not { } type)
        {
            return null;
        }

        object?[] values = new object?[type.Columns.Length];
        bool[] known = [.. type.Columns.Select((column, i) =>
            remains.Values.TryGetValue(column.Path, out string? value) && HistoryText.TryParse(column.Property, value, out values[i]))];
        bool?[] holds = [.. type.Rules.Rules.Select((_, rule) =>
            type.Rules.HoldsOnAnyRow(rule, actor)
                ?? (type.OnValues.ColumnsReadBy[rule].All(column => known[column]) ? type.OnValues.Holds(rule, actor, values) : null))];
        foreach ((Rule rule, INavigation? parent) in type.Followed)
        {
            if (parent is { IsOnDependent: true, ForeignKey: var key } && key.PrincipalKey.IsPrimaryKey()
                && key.Properties.All(part => values[type.IndexOf(part)] is not null))
            {
                JudgedRow? followed = await ParentAsync(
                    parent.TargetEntityType.GetRootType(), RowKey.NamedBy(key, part => values[type.IndexOf(part)]), deletion).ConfigureAwait(false);
                holds[Array.IndexOf(type.Rules.Rules, rule)] = followed is { IsReadable: true, Type.KeepsHistory: true } ? true : null;
            }
        }

        return new(type, rule => holds[rule]);
    }

    /// <summary>The parent that the row had. Only the parent's own history can tell it from a later row with the same key.</summary>
    private async Task<JudgedRow?> ParentAsync(IEntityType root, RowKey key, RowEnd deletion)
    {
        (string rowType, string rowKey) = (HistoryText.TypeName(root), HistoryText.Of(key));
        List<RowEnd> turns = await call.ToListAsync(history.All
            .Where(record => record.RowType == rowType && record.RowKey == rowKey && record.Access != "update")
            .OrderBy(record => record.Id).Select(record => new RowEnd(record.Id, record.At, record.Remains))).ConfigureAwait(false);

        // Within one save, the parent's deletion may be recorded before the child's.
        RowEnd? end = turns.LastOrDefault(turn => turn.Id < deletion.Id) is { Remains: not null } earlier ? earlier : turns.Find(turn => turn.Id > deletion.Id);
        return end is null ? (await history.JudgeAsync(root, [key]).ConfigureAwait(false)).GetValueOrDefault(key)
            : end.Id > deletion.Id || end.At == deletion.At ? await JudgeAsync(root, end).ConfigureAwait(false)
            : null;
    }
}

/// <summary>The entry with which a row's life ended: its deletion, or with no remains the creation of another row with its key.</summary>
internal sealed record RowEnd(long Id, DateTime At, string? Remains);

/// <summary>A row's type, and each rule's outcome on it for the current actor.</summary>
internal sealed record JudgedRow(ProtectedType Type, Func<int, bool?> Holds)
{
    public bool IsReadable => Type.Rules.Judge(Access.Read, Holds).Allowed == true;

    public bool Shows(string field) => Type.Rules.JudgeField(RuleKind.ReadableIf, field, Holds).Allowed == true;
}

using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Throws for the first change in a save that the policies refuse.</summary>
internal sealed class SaveJudge(PendingSave save, IActor? actor)
{
    private IEnumerable<RowChange> Written => save.Changes.Where(change => change.Access != Access.Delete && !change.Cascaded);

    public void JudgeStoredRows()
    {
        (RowChange Change, Verdict Verdict)[] judged = [.. save.Changes.Where(change => change.Access != Access.Create).Select(change =>
            (change, change.Before is { } stored ? change.Type.Rules.Judge(change.Access, rule => stored.Holds[rule]) : new(false, null, Unreadable: true)))];
        Cascades.Mark(save, [.. judged.Where(row => row.Verdict.Allowed != true).Select(row => row.Change)]);
        foreach ((RowChange change, Verdict verdict) in judged.Where(row => row.Verdict.Allowed != true && !row.Change.Cascaded))
        {
            throw change.Refusal(verdict.Unreadable ? null : verdict.Rule, change.Before is { } stored ? rule => stored.Holds[rule] : null, isHidden: verdict.Unreadable);
        }

        foreach (RowChange change in Written.Where(change => change.Access == Access.Update))
        {
            RefuseMove(change);
        }
    }

    /// <summary>Refuses what memory can already tell, so that no constraint error comes first and speaks of other rows.</summary>
    public void JudgeAhead()
    {
        foreach (RowChange change in Written)
        {
            Judge(change, OnNewValues(change), change.Supplied().Select(column => change.Type.Columns[column].Path));
        }
    }

    public void JudgeNewRows()
    {
        HashSet<RowKey> updated = [.. Written.Where(change => change.Access == Access.Update).Select(change => change.Key)];
        foreach (RowChange change in Written)
        {
            StoredRow after = change.After ?? throw change.Refusal(null, null);
            Judge(
                change,
                rule => after.Holds[rule] || FollowsOneOf(updated, change.Type, rule, after),
                change.Supplied().Select(column => change.Type.Columns[column].Path).Concat(OwnedRows.WrittenFields(change)));
        }
    }

    // A parent that this save updates answers for itself. Its new row alone would fail a BeforeChange rule that it passed.
    private static bool FollowsOneOf(HashSet<RowKey> parents, ProtectedType type, int rule, StoredRow row) =>
        type.Rules.ConditionOf(rule) is Condition.Follows follows && type.Entity.FindNavigation(follows.Parent.Member.Name) is { IsOnDependent: true, ForeignKey: IForeignKey key }
        && parents.Contains(RowKey.NamedBy(key, part => row.Values[type.IndexOf(part)]));

    private static void Judge(RowChange change, Func<int, bool?> onNewRow, IEnumerable<string> fields)
    {
        TypeRules type = change.Type.Rules;
        bool? Holds(int rule) => change.Before is not { } stored ? onNewRow(rule)
            : type.Rules[rule].LooksAtStoredRow ? stored.Holds[rule]
            : type.Rules[rule].Kind == RuleKind.WritableIf ? stored.Holds[rule] & onNewRow(rule)
            : onNewRow(rule);

        if (type.Judge(change.Access, Holds) is { Allowed: false } row)
        {
            throw change.Refusal(row.Rule, Holds);
        }

        foreach (string field in fields)
        {
            if (type.JudgeField(RuleKind.WritableIf, field, Holds) is { Allowed: false } verdict)
            {
                throw change.Refusal(verdict.Rule, Holds, field);
            }
        }
    }

    private Func<int, bool?> OnNewValues(RowChange change)
    {
        object?[] values = [.. change.Type.Columns.Select((_, column) => change.NewValue(column))];
        return rule => change.Type.OnValues.ColumnsReadBy[rule].Any(change.IsPending) ? null : change.Type.OnValues.Holds(rule, actor, values);
    }

    /// <summary>A creation stamp is put back in silence, unless the caller tried to move the row where the rules may forbid it.</summary>
    private void RefuseMove(RowChange change)
    {
        ProtectedType type = change.Type;
        foreach ((Stamp stamp, int moved) in type.Stamps.Where(stamp => !stamp.Stamp.OnEverySave && change.IsSupplied(stamp.Column)))
        {
            Column column = type.Columns[moved];
            object? value = change.NewValue(moved);
            if (column.Same(column.Property.Sentinel, value) || column.Same(column.ValueIn(type.Blank), value))
            {
                continue;
            }

            Func<int, bool?> onNewRow = OnNewValues(change);
            bool? Holds(int rule) => !type.Rules.Rules[rule].LooksAtStoredRow && type.OnValues.ColumnsReadBy[rule].Contains(moved) ? onNewRow(rule) : change.Before!.Holds[rule];
            if (type.Rules.Judge(Access.Update, Holds) is { Allowed: not true } verdict)
            {
                throw change.Refusal(verdict.Rule, Holds, stamp.Field);
            }
        }
    }
}

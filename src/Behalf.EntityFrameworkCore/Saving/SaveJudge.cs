namespace Behalf;

/// <summary>Throws for the first change in a save that the policies refuse.</summary>
internal sealed class SaveJudge(PendingSave save, IActor? actor)
{
    private readonly RelationJudge _relations = new(save, actor);

    private IEnumerable<RowChange> Written => save.Changes.Where(change => change.Access != Access.Delete && !change.Cascaded);

    public void JudgeStoredRows()
    {
        (RowChange Change, Verdict Verdict)[] judged = [.. save.Changes.Where(change => change.Access != Access.Create).Select(change =>
            (change, change.Before is { } stored ? change.Type.Rules.Judge(change.Access, rule => stored.Holds[rule]) : new(false, null, Unreadable: true)))];
        Cascades.Mark(save, [.. judged.Where(row => row.Verdict.Allowed != true).Select(row => row.Change)]);
        foreach ((RowChange change, Verdict verdict) in judged.Where(row => row.Verdict.Allowed != true && !row.Change.Cascaded))
        {
            throw change.Refusal(
                verdict.Unreadable ? null : verdict.Rule, change.Before is { } stored ? rule => stored.Holds[rule] : null, isHidden: verdict.Unreadable);
        }

        foreach (RowChange change in Written.Where(change => change.Access == Access.Update))
        {
            RefuseMove(change);
        }
    }

    /// <summary>Refuses what memory can already tell, so that no constraint error comes first and speaks of other rows.</summary>
    public async Task JudgeAheadAsync()
    {
        await _relations.ReadAheadAsync(Written).ConfigureAwait(false);
        foreach (RowChange change in Written)
        {
            Func<int, bool?> onValues = OnNewValues(change);
            Judge(change, rule => _relations.Followed(change, rule) ?? onValues(rule), change.Supplied().Select(column => change.Type.Columns[column].Path));
        }
    }

    public void JudgeNewRows()
    {
        foreach (RowChange change in Written)
        {
            _ = change.After ?? throw change.Refusal(null, null);
            Judge(
                change,
                rule => _relations.Holds(change, rule),
                change.Supplied().Select(column => change.Type.Columns[column].Path).Concat(OwnedRows.WrittenFields(change)));
        }
    }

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
                throw change.Refusal(
                    verdict.Rule, Holds, field, cause: change.Access == Access.Create ? UnknowableDefault(change.Type, field, verdict.Rule) : null);
            }
        }
    }

    private static string? UnknowableDefault(ProtectedType type, string field, Rule? rule) =>
        type.Columns.ElementAtOrDefault(type.IndexOf(field)) is { } column
            && (type.Blank is null || !column.Same(column.ValueIn(type.Blank), column.ValueIn(Blanks.Of(type.Entity.ClrType))))
            ? $"refused by {rule}, because a new object has no fixed value there to compare with. Fill the field with StampOnCreate, or give it a fixed default and the class a parameterless constructor."
            : null;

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
            bool? Holds(int rule) => !type.Rules.Rules[rule].LooksAtStoredRow && type.OnValues.ColumnsReadBy[rule].Contains(moved)
                ? onNewRow(rule)
                : change.Before!.Holds[rule];
            if (type.Rules.Judge(Access.Update, Holds) is { Allowed: not true } verdict)
            {
                throw change.Refusal(verdict.Rule, Holds, stamp.Field);
            }
        }
    }
}

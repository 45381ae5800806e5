namespace Behalf.Agreement.Tests.Generated;

/// <summary>Judges one update, which may be a soft delete, by the stored row and the row as it will be.</summary>
internal sealed class UpdateOracle(RuleBook book, Evaluator rules, Place stored, Place updated)
{
    private readonly RulePlan[] _softDeletes = rules.SoftDeletes(stored, updated);
    private readonly string[] _changed =
        [.. updated.Row!.FieldsUnlike(stored.Row!).Except(book.Stamps(stored.Row!.Type) ? Fields.Stamps : [])];

    public bool IsSoftDelete => _softDeletes.Length > 0;

    public bool ChangesNothing => _changed.Length == 0;

    private Type Type => stored.Row!.Type;

    private string[] ForeignKey => stored.World.Mapping.ForeignKeyFields(stored.Row!.Kind);

    /// <summary>The changed fields that are no part of a soft delete.</summary>
    private string[] Others => [.. _changed.Where(path => !_softDeletes.Any(rule => rule.Covers(path)))];

    /// <param name="goesWithParent">Whether the same save soft-deletes a parent whose deletion would cascade to it.</param>
    public bool Allows(Func<bool> goesWithParent)
    {
        if (IsSoftDelete && !rules.Allows(Access.Delete, stored) && !goesWithParent())
        {
            return false;
        }

        return ((IsSoftDelete && Others.Length == 0) || AllowsOthers())
            && _changed.All(IsWritable)
            && (!_changed.Intersect(ForeignKey).Any() || rules.MayNameParent(updated));
    }

    private bool IsWritable(string field) => rules.Who.Caller.IsSystem
        || book.RulesOf(Type, Verb.WritableIf).Where(rule => rule.Covers(field)).All(rule =>
            rules.Holds(rule, stored, Access.Update) && (rule.BeforeChange || rules.Holds(rule, updated, Access.Update)));

    private bool AllowsOthers() =>
        rules.AllowsUpdateOf(Others, stored)
        && rules.AllowsUpdateOf(Others, Type, HoldsAfterwards)
        && rules.AllowsChange(stored, updated);

    /// <summary>
    /// Beside a soft delete, the update is judged as if it came alone. A rule that reads both may see both.
    /// </summary>
    private bool HoldsAfterwards(RulePlan rule, Access access)
    {
        bool onNewRow = rules.Holds(rule, rule.BeforeChange ? stored : updated, access);
        if (rule.BeforeChange || !IsSoftDelete)
        {
            return onNewRow;
        }

        Dictionary<string, object?> values = new(updated.Row!.Values);
        Array.ForEach([.. _changed.Except(Others)], field => values[field] = stored.Row![field]);
        bool alone = rules.Holds(rule, updated with { Row = new(Type, values) }, access);
        bool mayReadUpdate = rule.Clause.GoesDown
            || Others.Intersect(ForeignKey).Any()
            || book.Mentions(rule, Others.Select(field => field.Split('.')[0]));
        bool needsBoth = rules.IsWary != (rule.Verb == Verb.Deny);
        if (book.Mentions(rule, Fields.Stamps))
        {
            // The stamps belong to the one as much as to the other.
            bool unstamped = rules.Holds(rule, stored, access);
            return needsBoth ? alone && onNewRow && unstamped : alone || onNewRow || unstamped;
        }

        return !mayReadUpdate ? alone : needsBoth ? alone && onNewRow : alone || onNewRow;
    }
}

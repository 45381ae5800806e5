using System.Collections;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>The rules of one type, and how their outcomes make a verdict. An outcome of null is unknown.</summary>
internal sealed class RuleSet<TRule>(TRule[] rules) : IReadOnlyList<TRule>
    where TRule : AppliedRule
{
    public int Count => rules.Length;

    /// <summary>The AllowUpdateOf rules.</summary>
    public TRule[] FieldGrants { get; } = Array.FindAll(rules, rule => rule.Kind == RuleKind.AllowUpdateOf);

    /// <summary>The DeletedWhen rules.</summary>
    public TRule[] SoftDeletes { get; } = Array.FindAll(rules, rule => rule.Kind == RuleKind.DeletedWhen);

    public TRule this[int index] => rules[index];

    /// <summary>The field rules of one kind that bear on a field.</summary>
    public IEnumerable<TRule> OnField(RuleKind kind, string field) => rules.Where(rule => rule.Covers(kind, field));

    /// <summary>
    /// Every Require holds, some Allow holds, no Deny holds; and the same for read, unless the access is create.
    /// </summary>
    public Verdict Judge(Access access, Func<TRule, bool?> holds) => Judge(access, holds, fieldsAreGranted: false);

    /// <summary>An update of just these fields, for which AllowUpdateOf rules can stand in for an Allow.</summary>
    /// <remarks>With no field, it tells whether the actor may update anything of the row.</remarks>
    public Verdict JudgeUpdateOf(IEnumerable<string> fields, Func<TRule, bool?> holds)
    {
        if (FieldGrants.Length == 0)
        {
            return Judge(Access.Update, holds);
        }

        bool? granted = AnyHolds(FieldGrants, holds);
        Rule? explaining = null;
        foreach (string field in fields)
        {
            TRule[] naming = Array.FindAll(FieldGrants, rule => rule.Declared.Names(field));
            bool? ofField = AnyHolds(naming, holds);
            granted &= ofField;
            explaining ??= ofField == false ? WithReason(naming) : null;
        }

        Verdict verdict = Judge(Access.Update, holds, granted);
        bool noneAllows = verdict is { Allowed: false, Unreadable: false, Rule: null or { Grants: true } };
        return noneAllows ? verdict with { Rule = explaining ?? verdict.Rule } : verdict;
    }

    /// <summary>
    /// Whether one field of a stored row may change: its WritableIf rules hold and, on a type that grants updates
    /// field by field, so does the update.
    /// </summary>
    public Verdict JudgeWriteOf(string field, Func<TRule, bool?> holds)
    {
        Verdict verdict = JudgeField(RuleKind.WritableIf, field, holds);
        return FieldGrants.Length == 0 ? verdict : verdict.And(JudgeUpdateOf([field], holds));
    }

    /// <summary>Every field rule of this kind that bears on the field holds.</summary>
    public Verdict JudgeField(RuleKind kind, string field, Func<TRule, bool?> holds)
    {
        Verdict verdict = Verdict.Yes;
        foreach (TRule rule in rules)
        {
            if (rule.Covers(kind, field))
            {
                verdict = verdict.And(new(holds(rule), rule.Declared));
            }
        }

        return verdict;
    }

    /// <summary>Each rule that bears on an access, and on writing the field if one is named.</summary>
    public Decision Explain(Access access, Func<TRule, bool?> holds, string? field = null)
    {
        bool? allowed = Judge(access, holds).Allowed;
        IEnumerable<TRule> bearing = rules.Where(rule => access.WithRead.Any(rule.Governs));
        if (field is not null)
        {
            allowed &= JudgeField(RuleKind.WritableIf, field, holds).Allowed;
            bearing = bearing.Concat(OnField(RuleKind.WritableIf, field));
        }

        return new(allowed, [.. bearing.Select(rule => new RuleOutcome(rule.Declared, holds(rule)))]);
    }

    /// <summary>Each rule that bears on an update of these fields, and on writing the one that is named.</summary>
    public Decision ExplainUpdateOf(IEnumerable<string> fields, Func<TRule, bool?> holds, string? field = null)
    {
        bool? allowed = JudgeUpdateOf(fields, holds).Allowed;
        if (field is not null)
        {
            allowed &= JudgeField(RuleKind.WritableIf, field, holds).Allowed;
        }

        IEnumerable<RuleOutcome> ofFields = FieldGrants.Select(rule => new RuleOutcome(rule.Declared, holds(rule)));
        return new(allowed, [.. Explain(Access.Update, holds, field).Rules, .. ofFields]);
    }

    public IEnumerator<TRule> GetEnumerator() => rules.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static bool? AnyHolds(TRule[] grants, Func<TRule, bool?> holds) =>
        grants.Aggregate((bool?)false, (granted, rule) => granted == true ? true : granted | holds(rule));

    private static Rule? WithReason(IEnumerable<TRule> grants) =>
        grants.Select(rule => rule.Declared).FirstOrDefault(rule => rule.Reason is not null);

    private Verdict Judge(Access access, Func<TRule, bool?> holds, bool? fieldsAreGranted)
    {
        Verdict verdict = Verdict.Yes;
        foreach (Access part in access.WithRead)
        {
            verdict = verdict.And(JudgePart(part, holds, granted: part == Access.Read ? false : fieldsAreGranted));
            if (verdict.Allowed == false)
            {
                return verdict with { Unreadable = part == Access.Read };
            }
        }

        return verdict;
    }

    private IEnumerable<TRule> GrantsOf(Access part) => rules.Where(rule => rule.Grants && rule.Governs(part));

    private Verdict JudgePart(Access part, Func<TRule, bool?> holds, bool? granted)
    {
        Verdict verdict = Verdict.Yes;
        foreach (TRule rule in rules)
        {
            if (!rule.Governs(part))
            {
                continue;
            }

            if (!rule.Grants)
            {
                bool? passes = rule.Kind == RuleKind.Deny ? !holds(rule) : holds(rule);
                verdict = verdict.And(new(passes, rule.Declared));
            }
            else if (granted != true)
            {
                granted |= holds(rule);
            }
        }

        return verdict.And(new(granted, granted == false ? WithReason(GrantsOf(part)) : null));
    }
}

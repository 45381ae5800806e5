namespace Behalf;

/// <summary>The policies that apply to one type, merged.</summary>
internal sealed class TypeRules
{
    private readonly PolicySet _host;
    private readonly RelationMap _relations;
    private CompiledChecks? _checks;

    public TypeRules(Type type, Declarations[] policies, PolicySet host)
    {
        (_host, _relations) = (host, host.Relations);
        Type = type;
        Policies = policies;
        Rules = [.. policies.SelectMany(policy => policy.Rules)];
        Stamps = [.. policies.SelectMany(policy => policy.Stamps)];
    }

    public Type Type { get; }

    public Declarations[] Policies { get; }

    public Rule[] Rules { get; }

    public Stamp[] Stamps { get; }

    private CompiledChecks Checks => _checks is { } checks && checks.Version == _relations.Version ? checks : _checks = new(this, _host);

    public Condition ConditionOf(int rule) => Rules[rule].Condition;

    /// <summary>The whole of an access as one condition.</summary>
    public Condition ConditionFor(Access access) => Condition.All(access.WithRead.SelectMany(part =>
    {
        ILookup<bool, Rule> rules = Rules.Where(rule => rule.Governs(part)).ToLookup(rule => rule.Grants);
        return rules[false].Select(rule => rule.Kind == RuleKind.Deny ? new Condition.Not(rule.Condition) : rule.Condition)
            .Append(Condition.Any(rules[true].Select(rule => rule.Condition)));
    }));

    /// <summary>The indexes of the field rules of one kind that bear on a field.</summary>
    public IEnumerable<int> OnField(RuleKind kind, string field) =>
        Enumerable.Range(0, Rules.Length).Where(i => Rules[i].Kind == kind && FieldPath.Overlap(Rules[i].Field!, field));

    /// <summary>Whether the access is allowed in memory, or null if only the database can tell. An anonymous visitor is a null actor.</summary>
    public bool? Allows(Access access, IActor? actor, object row) => Checks.OfAccess(access)(actor, row);

    /// <summary>Whether one rule's test holds in memory. A row that is being created is read with its stamps.</summary>
    public bool? Holds(int rule, IActor? actor, object row, bool creating = false) => Checks.OfRule(rule, creating)(actor, row);

    /// <summary>One rule's outcome where the actor alone decides it.</summary>
    public bool? HoldsOnAnyRow(int rule, IActor? actor) => Checks.OfRuleOnAnyRow(rule)(actor, this);

    /// <summary>
    /// Whether a field's rules hold for this actor on every row (true), on none (false), or row by row (null). The field is a declared name, never a
    /// user's text.
    /// </summary>
    public bool? FieldGate(string field, IActor? actor, RuleKind kind = RuleKind.ReadableIf) => Checks.OfField(kind, field)(actor, this);

    /// <summary>Every Require holds, some Allow holds, no Deny holds; and the same for read, unless the access is create.</summary>
    public Verdict Judge(Access access, Func<int, bool?> holds)
    {
        Verdict verdict = new(true, null);
        foreach (Access part in access.WithRead)
        {
            verdict = verdict.And(JudgePart(part, holds));
            if (verdict.Allowed == false)
            {
                return verdict with { Unreadable = part == Access.Read };
            }
        }

        return verdict;
    }

    public Verdict JudgeField(RuleKind kind, string field, Func<int, bool?> holds)
    {
        Verdict verdict = new(true, null);
        for (int i = 0; i < Rules.Length; i++)
        {
            if (Rules[i].Kind == kind && FieldPath.Overlap(Rules[i].Field!, field))
            {
                verdict = verdict.And(new(holds(i), Rules[i]));
            }
        }

        return verdict;
    }

    /// <summary>Each rule that bears on an access, and on writing the field if one is named.</summary>
    public Decision Explain(Access access, Func<int, bool?> holds, string? field = null) => new(
        Judge(access, holds).Allowed & (field is null ? true : JudgeField(RuleKind.WritableIf, field, holds).Allowed),
        [
            .. Enumerable.Range(0, Rules.Length).Where(i => access.WithRead.Any(Rules[i].Governs))
                .Concat(field is null ? [] : OnField(RuleKind.WritableIf, field))
                .Select(i => new RuleOutcome(Rules[i], holds(i))),
        ]);

    private Verdict JudgePart(Access part, Func<int, bool?> holds)
    {
        Verdict verdict = new(true, null);
        bool? granted = false;
        for (int i = 0; i < Rules.Length; i++)
        {
            Rule rule = Rules[i];
            if (!rule.Governs(part))
            {
                continue;
            }

            if (rule.Grants)
            {
                granted = granted == true ? true : granted | holds(i);
            }
            else
            {
                verdict = verdict.And(new(rule.Kind == RuleKind.Deny ? !holds(i) : holds(i), rule));
            }
        }

        return verdict.And(new(granted, null));
    }
}

using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>The policies that apply to one type, merged.</summary>
internal sealed class TypeRules
{
    private readonly PolicySet _host;
    private readonly RelationMap _relations;
    private CompiledChecks? _checks;

    public TypeRules(Type type, Declarations[] policies, PolicySet host)
    {
        _host = host;
        _relations = host.Relations;
        Type = type;
        Policies = policies;
        ILookup<bool, Rule> byNeedsTwoRows =
            host.RulesOf(policies).ToLookup(rule => rule.Kind == RuleKind.RequireOfChange);
        Rules = new([.. byNeedsTwoRows[false].Select(rule => new ObjectRule(rule, this))]);
        ChangeRules = [.. byNeedsTwoRows[true]];
        Stamps = [.. policies.SelectMany(policy => policy.Stamps)];
    }

    public Type Type { get; }

    public Declarations[] Policies { get; }

    public RuleSet<ObjectRule> Rules { get; }

    /// <summary>The RequireOfChange rules, which only a save can judge.</summary>
    public Rule[] ChangeRules { get; }

    public Stamp[] Stamps { get; }

    /// <summary>
    /// The checks for the models that the host knows now. A new model can turn a member into a relation.
    /// </summary>
    public CompiledChecks Checks =>
        _checks is { } checks && checks.Version == _relations.Version ? checks : _checks = new(this, _host);

    /// <summary>The whole of an access as one condition.</summary>
    /// <remarks>It tests no rule twice for being needed by two parts, such as an update and its read.</remarks>
    public Condition ConditionFor(Access access)
    {
        List<ObjectRule[]> choices = [];
        foreach (ObjectRule[] choice in access.WithRead.SelectMany(ChoicesOf))
        {
            // Where one of fewer rules must hold, so does one of more.
            if (!choices.Exists(earlier => !earlier.Except(choice).Any()))
            {
                int wider = choices.FindIndex(earlier => !choice.Except(earlier).Any());
                choices.RemoveAll(earlier => !choice.Except(earlier).Any());
                choices.Insert(wider < 0 ? choices.Count : wider, choice);
            }
        }

        return Condition.All(choices.Select(choice => Condition.Any(choice.Select(InActorsFavour))));
    }

    /// <summary>
    /// Whether the access is allowed, or null if only the database can tell. A visitor is a null actor.
    /// </summary>
    public bool? Allows(Access access, IActor? actor, object row) =>
        Checks.OfAccess(access)(actor, row) is var truth and not Truth.Unknown ? truth == Truth.True : null;

    /// <summary>
    /// Whether a field's rules hold for this actor on every row (true), on none (false), or row by row (null).
    /// </summary>
    /// <remarks>Each name is kept for good, so it must be a declared one and never a user's text.</remarks>
    public bool? FieldGate(string field, IActor? actor, RuleKind kind = RuleKind.ReadableIf) =>
        Checks.OfField(kind, field)(actor, this);

    private static Condition InActorsFavour(ObjectRule rule) =>
        rule.Kind == RuleKind.Deny ? new Condition.Not(rule.Condition) : rule.Condition;

    /// <summary>In each of these, one rule must favour the actor: each Require or Deny, then the grants.</summary>
    private IEnumerable<ObjectRule[]> ChoicesOf(Access part)
    {
        ILookup<bool, ObjectRule> byGrants = Rules.Where(rule => rule.Governs(part)).ToLookup(rule => rule.Grants);
        return byGrants[false].Select(rule => new[] { rule }).Append([.. byGrants[true]]);
    }
}

using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>
/// A declared rule as it applies to one type. A subclass adds a way to work out whether its test holds.
/// </summary>
internal abstract class AppliedRule(Rule declared)
{
    public Rule Declared { get; } = declared;

    public RuleKind Kind { get; } = declared.Kind;

    public string? Field => Declared.Field;

    public Condition Condition => field ??= RuleParser.ConditionOf(Declared);

    public bool Grants => Declared.Grants;

    /// <summary>Whether an update judges this rule on the stored row only.</summary>
    public bool IsBeforeChange => Declared.LooksAtStoredRow;

    /// <summary>The outcome of the test that is worse for the actor.</summary>
    public bool OutcomeAgainstActor => Kind == RuleKind.Deny;

    public bool Governs(Access part) => Declared.Governs(part);

    /// <summary>
    /// Whether the rule is a ReadableIf or WritableIf on a field, on what holds it, or on a part of it.
    /// </summary>
    public bool Covers(RuleKind kind, string field) =>
        Kind == kind && FieldPath.Overlap(Field!, field) && (Declared.ExemptParts is [] || !Exempts(field));

    public override string ToString() => Declared.ToString();

    private bool Exempts(string field) =>
        Array.Exists(Declared.ExemptParts, part => part.Length <= field.Length && FieldPath.Overlap(part, field));
}

namespace Behalf.Agreement.Tests.Generated;

internal enum Verb
{
    Require,
    Allow,
    AllowAnyone,
    Deny,
    Follow,
    PartOf,
    AllowUpdateOf,
    RequireOfChange,
    DeletedWhen,
    ReadableIf,
    WritableIf,
    MayNameHiddenRow,
    MayNameHiddenRowIf,
}

/// <summary>One declaration of a policy.</summary>
internal sealed record RulePlan(Verb Verb, Clause Clause)
{
    public static readonly Access[] Everything = [Access.Read, Access.Create, Access.Update, Access.Delete];

    public Access[] Accesses { get; init; } = [];

    public bool BeforeChange { get; init; }

    /// <summary>Whether it only spells out what Strict() means, and so is not declared.</summary>
    public bool IsImplied { get; init; }

    /// <summary>Whether it names the parent by its type, and not by a navigation.</summary>
    public bool ByType { get; init; }

    /// <summary>The field of a field rule, or the one that a DeletedWhen reads.</summary>
    public string? Field { get; init; }

    /// <summary>The fields that an AllowUpdateOf grants, or that a DeletedWhen comes with.</summary>
    public string[] Named { get; init; } = [];

    /// <summary>A value of <see cref="Field"/> that makes a DeletedWhen true.</summary>
    public object? Mark { get; init; }

    public bool Follows => Verb is Verb.Follow or Verb.PartOf;

    public bool FollowsForSome => Follows && Accesses != Everything;

    public bool Grants => Follows || Verb is Verb.Allow or Verb.AllowAnyone;

    public bool Governs(Access access) => Verb == Verb.Require || Accesses.Contains(access);

    /// <summary>Whether it names the field, or a member that holds it.</summary>
    public bool Covers(string field) =>
        Named.Append(Field).Any(named => field == named || field.StartsWith($"{named}.", StringComparison.Ordinal));

    public string Describe(Type type) =>
        $"{Verb}({string.Join<object?>('|', [.. Accesses, Field, .. Named])}) {(Follows ? "" : Clause.On(type).Body)}"
        + (ByType ? "by type" : "")
        + (BeforeChange ? " BeforeChange" : "");
}

/// <summary>What one type's policy declares.</summary>
internal sealed record PolicyPlan(Type Type, List<RulePlan> Rules, bool Stamps, bool KeepsHistory)
{
    /// <summary>Whether history leaves out Flag and Hits, and masks Stage.</summary>
    public bool TrimsHistory { get; init; }

    public override string ToString() =>
        $"{Type.Name} (stamps {Stamps}, history {KeepsHistory}, trimmed {TrimsHistory})"
        + string.Concat(Rules.Select(rule => $"\n    {rule.Describe(Type)}"));
}

/// <summary>A scenario's policies. A type with none is unprotected.</summary>
internal sealed class RuleBook(List<PolicyPlan> policies)
{
    public static readonly Access Approve = Access.Named("approve");

    private readonly Dictionary<object, string> _tests = policies
        .SelectMany(policy => policy.Rules, (policy, rule) => (Rule: (object)rule, Text: TextOf(rule, policy.Type)))
        .ToDictionary(test => test.Rule, test => test.Text, ReferenceEqualityComparer.Instance);

    public required bool IsStrict { get; init; }

    public IReadOnlyList<PolicyPlan> Policies => policies;

    /// <summary>The type's own policy and that of its base type.</summary>
    public IEnumerable<PolicyPlan> For(Type type) => policies.Where(policy => policy.Type.IsAssignableFrom(type));

    public IEnumerable<RulePlan> RulesOf(Type type) => For(type).SelectMany(policy => policy.Rules);

    public RulePlan[] RulesOf(Type type, Verb verb) => [.. RulesOf(type).Where(rule => rule.Verb == verb)];

    /// <summary>The kinds that a type's rules read with <c>Rows</c>.</summary>
    public Kind[] TablesReadBy(Type type) => [.. Kind.All.Where(kind => RulesOf(type).Any(rule => Mentions(rule, $"other{kind}")))];

    public bool Protects(Type type) => For(type).Any();

    public bool Stamps(Type type) => For(type).Any(policy => policy.Stamps);

    public bool KeepsHistory(Type type) => For(type).Any(policy => policy.KeepsHistory);

    public bool TrimsHistory(Type type) => For(type).Any(policy => policy.TrimsHistory);

    /// <summary>Whether any rule of any type reads or guards the field.</summary>
    public bool Mentions(string field) => _tests.Values.Any(text => text.Contains(field, StringComparison.Ordinal));

    public bool Mentions(RulePlan rule, params IEnumerable<string> words) =>
        words.Any(word => _tests[rule].Contains(word, StringComparison.Ordinal));

    public override string ToString() => $"Strict {IsStrict}\n{string.Join('\n', policies)}";

    private static string TextOf(RulePlan rule, Type type) => $"{rule.Field} {rule.Clause.On(type).Body}";
}

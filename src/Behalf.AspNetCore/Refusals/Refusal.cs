using Behalf.Rules;

namespace Behalf.AspNetCore.Refusals;

/// <summary>Why a request was refused. Outside Development the client learns only <see cref="Reason"/>.</summary>
/// <param name="Summary">The cause, for developers.</param>
internal sealed record Refusal(string Summary) : IRefusalFeature
{
    public string? Reason { get; init; }

    /// <summary>Whether the row is missing or unreadable.</summary>
    public bool IsHidden { get; init; }

    /// <summary>Whether signing in might help.</summary>
    public bool IsAnonymous { get; init; } = Current.State == ActorState.Anonymous;

    /// <summary>Whether it stays out of logs and metrics, as one does that was counted where it was thrown.</summary>
    public bool IsQuiet { get; init; }

    public IReadOnlyList<Finding> Findings { get; init; } = [];

    /// <summary>The cause, each finding and the actor's values, a line each.</summary>
    public string Explanation => string.Join(
        '\n',
        [
            Summary,
            .. Findings.Select(found => found.ToString()),
            .. ActorValues.OfCurrent().Select(value => $"{value.Name} is {value.Text}"),
        ]);

    public static Refusal Undeclared(string endpoint) =>
        new($"{endpoint} declares no access. Give it a grant, [Authorize], [AllowAnonymous] or RequireActor.")
        {
            IsAnonymous = false,
        };

    public static Refusal Missing(Type record) =>
        new($"The {record.Name} is missing or hidden.") { IsHidden = true, IsAnonymous = false, IsQuiet = true };

    public static Refusal Of(AccessDeniedException denied) => new(denied.Message)
    {
        IsQuiet = true,
        Reason = denied.Reason,
        IsHidden = denied.IsHidden,
        IsAnonymous = NeedsSignIn(denied),
        Findings = [.. Outcomes(denied).Select(outcome => Finding.Of(outcome.Rule, outcome.Holds))],
    };

    /// <summary>
    /// A visitor whom a pass let in has no account to sign in with, and is told the reason if there is one.
    /// </summary>
    public static bool NeedsSignIn(AccessDeniedException denied) =>
        denied.IsAnonymous
        && !(denied is { HeldAPass: true, IsHidden: false } && (denied.Reason ?? denied.Field) is not null);

    /// <summary>The rule that refused is not always among those of the access: a field's rule is not.</summary>
    private static IEnumerable<RuleOutcome> Outcomes(AccessDeniedException denied)
    {
        IEnumerable<RuleOutcome> judged = denied.Decision?.Rules ?? [];
        RuleOutcome[] refusing = denied.Rule is { } rule ? [new(rule, rule.Kind == RuleKind.Deny)] : [];
        return judged.UnionBy(refusing, outcome => outcome.Rule);
    }
}

/// <summary>
/// A rule or grant, where it is declared, and how it came out: null where only the database can tell.
/// </summary>
internal sealed record Finding(string Rule, string? Source, bool? Holds)
{
    public string Outcome => Holds switch { true => "holds", false => "does not hold", null => "needs the database" };

    public static Finding Of(Rule rule, bool? holds) =>
        new(RuleText.Of(rule), SourceText.Place(rule.File, rule.Line), holds);

    public override string ToString() => $"{Rule}{(Source is null ? "" : $" at {Source}")}: {Outcome}";
}

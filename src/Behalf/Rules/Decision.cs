using Behalf.Text;

namespace Behalf;

/// <summary>Why an access is allowed or refused.</summary>
public sealed class Decision
{
    internal Decision(bool? allowed, IReadOnlyList<RuleOutcome> rules) => (Allowed, Rules) = (allowed, rules);

    /// <summary>The answer, or <see langword="null"/> if only the database can tell.</summary>
    public bool? Allowed { get; }

    /// <summary>Each rule that bears on the access.</summary>
    public IReadOnlyList<RuleOutcome> Rules { get; }

    /// <inheritdoc/>
    public override string ToString() => string.Join(
        Environment.NewLine,
        Rules.SelectMany(LinesOf).Prepend(Word(Allowed, "allowed", "refused")));

    private static string[] LinesOf(RuleOutcome outcome) =>
    [
        $"  {outcome.Rule}: {Word(outcome.Holds, "holds", "does not hold")}",
        $"    {CSharpText.Of(outcome.Rule.Test.Body)}",
    ];

    private static string Word(bool? value, string yes, string no) => value switch
    {
        true => yes,
        false => no,
        null => "needs the database",
    };
}

/// <summary>How one rule's test came out.</summary>
/// <param name="Rule">The rule.</param>
/// <param name="Holds">The outcome, or <see langword="null"/> if only the database can tell.</param>
public sealed record RuleOutcome(Rule Rule, bool? Holds);

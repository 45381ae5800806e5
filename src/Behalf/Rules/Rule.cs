using System.Linq.Expressions;
using Behalf.Rules;

namespace Behalf;

/// <summary>One rule of a policy.</summary>
public sealed class Rule
{
    internal Rule(RuleKind kind, Access? access, string? field, LambdaExpression test, string file, int line)
    {
        ArgumentNullException.ThrowIfNull(test);
        (Kind, Access, Field, Test, File, Line) = (kind, access, field, test, file, line);
    }

    /// <summary>The source file that declares the rule.</summary>
    public string File { get; }

    /// <summary>The line that declares the rule.</summary>
    public int Line { get; }

    /// <summary>The text given to <see cref="Because"/>.</summary>
    public string? Reason { get; private set; }

    internal RuleKind Kind { get; }

    internal Access? Access { get; }

    internal string? Field { get; }

    /// <summary>The fields that an AllowUpdateOf grants, or that a soft delete may change.</summary>
    internal List<string> Fields { get; } = [];

    /// <summary>For Follow, what the parent must allow.</summary>
    internal Access? ParentAccess { get; init; }

    /// <summary>Whether this Follow was declared by PartOf.</summary>
    internal bool IsPartOf { get; init; }

    internal LambdaExpression Test { get; }

    /// <summary>The test's parameter that stands for the actor, if it has one.</summary>
    internal ParameterExpression? Me => Test.Parameters.Count > 1 ? Test.Parameters[0] : null;

    /// <summary>The rule as its declaration begins, such as <c>Allow(read)</c>.</summary>
    internal string Heading => $"{Method}({Access?.Name ?? Field ?? string.Join(", ", Fields)})";

    internal bool LooksAtStoredRow { get; private set; }

    /// <summary>Whether this is the WritableIf that Strict() makes of a ReadableIf.</summary>
    internal bool IsImplied { get; init; }

    /// <summary>The parts of its field that an implied rule leaves to their own WritableIf.</summary>
    internal string[] ExemptParts { get; init; } = [];

    internal bool Grants =>
        Kind is RuleKind.Allow or RuleKind.AllowAnyone or RuleKind.Follow or RuleKind.AllowUpdateOf;

    private string Method => this switch
    {
        { IsPartOf: true } => "PartOf",
        { IsImplied: true } => nameof(RuleKind.ReadableIf),
        { Kind: RuleKind.MayNameHiddenRow, Me: not null } => "MayNameHiddenRowIf",
        _ => Kind.ToString(),
    };

    /// <summary>Makes an update judge this rule on the stored row only, not on the row as it will be.</summary>
    public Rule BeforeChange()
    {
        LooksAtStoredRow = true;
        return this;
    }

    /// <summary>
    /// Gives the text that users see when this rule refuses them or, for a rule that allows, when none does.
    /// </summary>
    public Rule Because(string reason)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(reason);
        Reason = reason;
        return this;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Heading} at {File[(File.LastIndexOfAny(['/', '\\']) + 1)..]}:{Line}";

    /// <summary>Whether a changed field is among <see cref="Fields"/>, or lies inside one of them.</summary>
    internal bool Names(string changed) => Fields.Exists(field => FieldPath.Contains(field, changed));

    internal bool Governs(Access part) =>
        Kind == RuleKind.Require || (Access is not null && Array.IndexOf(Access.Parts, part) >= 0);
}

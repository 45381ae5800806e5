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

    internal LambdaExpression Test { get; }

    internal bool LooksAtStoredRow { get; private set; }

    /// <summary>Whether this is the WritableIf that Strict() makes of a ReadableIf.</summary>
    internal bool IsImplied { get; init; }

    /// <summary>The parts of its field that an implied rule leaves to their own WritableIf.</summary>
    internal string[] ExemptParts { get; init; } = [];

    internal bool Grants => Kind is RuleKind.Allow or RuleKind.AllowAnyone or RuleKind.Follow;

    /// <summary>Makes an update judge this rule on the stored row only, not on the row as it will be.</summary>
    public Rule BeforeChange()
    {
        LooksAtStoredRow = true;
        return this;
    }

    /// <summary>Gives the text that users see when this rule refuses them.</summary>
    public Rule Because(string reason)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(reason);
        Reason = reason;
        return this;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{(IsImplied ? RuleKind.ReadableIf : Kind)}({Access?.Name ?? Field}) "
        + $"at {File[(File.LastIndexOfAny(['/', '\\']) + 1)..]}:{Line}";

    internal bool Governs(Access part) =>
        Kind == RuleKind.Require || (Access is not null && Array.IndexOf(Access.Parts, part) >= 0);
}

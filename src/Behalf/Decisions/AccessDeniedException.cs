namespace Behalf;

/// <summary>The policies refused an access. It holds no value of the row.</summary>
public sealed class AccessDeniedException : Exception
{
    private readonly string? _reason;

    internal AccessDeniedException(
        Type rowType, Access access, string? field, Rule? rule, bool isHidden, string? cause = null)
        : base($"Cannot {access} {Subject(rowType, field)}: {cause ?? Cause(rule, isHidden)}")
    {
        (RowType, Access, Field, IsHidden) = (rowType, access, field, isHidden);

        // A grant refuses nothing, and only lends its reason.
        Rule = rule is { Grants: true } ? null : rule;
        _reason = rule?.Reason;
    }

    /// <summary>The type of the row.</summary>
    public Type RowType { get; }

    /// <summary>What was refused.</summary>
    public Access Access { get; }

    /// <summary>The field, if the refusal concerns one.</summary>
    public string? Field { get; }

    /// <summary>The rule that refused, or <see langword="null"/> if none allowed.</summary>
    public Rule? Rule { get; }

    /// <summary>The rule's <c>Because</c> text, which is fit to show to users.</summary>
    public string? Reason => IsHidden ? null : _reason;

    /// <summary>Whether the row is missing or unreadable. The actor must not learn which.</summary>
    public bool IsHidden { get; }

    /// <summary>Whether the refused actor was an anonymous visitor.</summary>
    public bool IsAnonymous { get; } = Current.State == ActorState.Anonymous;

    /// <summary>Whether the refused code held a pass, as a visitor with a link does.</summary>
    internal bool HeldAPass { get; } = Current.Capture().Passes?.HasAnyValue == true;

    /// <summary>
    /// How each rule came out, where a row was judged. It is for developers, and may tell of a hidden row.
    /// </summary>
    internal Decision? Decision { get; init; }

    /// <summary>What the message says after naming the access.</summary>
    internal static string Cause(Rule? rule, bool isHidden)
    {
        if (rule is { Grants: false })
        {
            return $"refused by {rule}. {rule.Reason}".TrimEnd();
        }

        return isHidden ? "the row is missing or hidden." : $"no rule allows it. {rule?.Reason}".TrimEnd();
    }

    private static string Subject(Type type, string? field) => field is null ? type.Name : $"{type.Name}.{field}";
}

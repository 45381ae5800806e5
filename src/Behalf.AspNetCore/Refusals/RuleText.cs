using Behalf.Text;

namespace Behalf.AspNetCore.Refusals;

/// <summary>Writes a rule much as its policy declares it.</summary>
internal static class RuleText
{
    public static string Of(Rule rule) =>
        $"{rule.Heading} {CSharpText.Of(rule.Test.Body)}{(rule.Reason is null ? "" : $" because \"{rule.Reason}\"")}";
}

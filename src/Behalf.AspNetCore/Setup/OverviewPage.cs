using Behalf.AspNetCore.Refusals;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Setup;

/// <summary>Lists the app's endpoints and policies, in Development.</summary>
internal static class OverviewPage
{
    public static Task WriteAsync(HttpContext http)
    {
        var page = new DevelopmentPage("Policies and endpoints");
        page.Actor();
        IEnumerable<Declarations> byName = http.RequestServices.GetRequiredService<PolicySet>().Policies.OrderBy(
            policy => policy.RowType.Name, StringComparer.Ordinal);
        foreach (Declarations policy in byName)
        {
            page.Heading($"Policy of {policy.RowType.Name}");
            page.Table(
                ["Rule", "Declared at"],
                [
                    .. policy.Rules.Select(rule => new[] { RuleText.Of(rule), SourceText.Place(rule.File, rule.Line) }),
                    .. policy.Stamps.Select(stamp =>
                        new[] { $"StampOn{(stamp.OnEverySave ? "Save" : "Create")}({stamp.Field})", "" }),
                    .. policy.KeepsHistory ? [["KeepHistory()", ""]] : Array.Empty<string[]>(),
                ]);
        }

        page.Heading("Endpoints");
        page.Table(
            ["Method", "Route", "Name", "Needs"],
            http.RequestServices
                .ListEndpoints()
                .OrderBy(entry => entry.IsDeclared)
                .Select(entry => new[] { entry.MethodText, entry.Route, entry.Name, entry.Needs }));
        return page.WriteAsync(http.Response);
    }
}

using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Refusals;

/// <summary>A refusal in Development: each rule, where it is declared and its outcome, and the actor.</summary>
internal static class RefusalPage
{
    public static DevelopmentPage Of(HttpContext http, Refusal refusal, string title)
    {
        var page = new DevelopmentPage(title);
        page.Paragraph(refusal.Summary);
        page.Paragraph(refusal.Reason is null
            ? "Outside Development, users are told no reason."
            : $"Outside Development, users are told: {refusal.Reason}");
        if (refusal.Findings.Count > 0)
        {
            page.Table(
                ["Rule", "Declared at", "Outcome"],
                refusal.Findings.Select(found => new[] { found.Rule, found.Source, found.Outcome }));
        }

        page.Actor();
        page.Link("All policies and endpoints", http.Request.PathBase.Add(DevelopmentPage.OverviewPath));
        return page;
    }
}

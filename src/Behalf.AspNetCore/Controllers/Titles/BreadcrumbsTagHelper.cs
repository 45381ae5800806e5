using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Titles;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>
/// Fills a <c>nav</c> with the action's breadcrumbs, or removes it where the action is below no other.
/// </summary>
[HtmlTargetElement("nav", Attributes = Marker)]
public sealed class BreadcrumbsTagHelper : TagHelper
{
    private const string Marker = "behalf-breadcrumbs";

    /// <summary>Set by Razor.</summary>
    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext ViewContext { get; set; } = null!;

    /// <inheritdoc/>
    public override async Task ProcessAsync(TagHelperContext context, TagHelperOutput output)
    {
        if (ActionRun.Of(ViewContext.HttpContext) is not { } run
            || ShownHeading.IsIn(run.Http)
            || await run.Http.RequestServices.GetRequiredService<Breadcrumbs>().AboveAsync(run)
                is not { Count: > 0 } above)
        {
            output.SuppressOutput();
            return;
        }

        output.TagMode = TagMode.StartTagAndEndTag;
        output.Attributes.RemoveAll(Marker);
        if (!output.Attributes.ContainsName("aria-label") && !output.Attributes.ContainsName("aria-labelledby"))
        {
            output.Attributes.Add("aria-label", "Breadcrumb");
        }

        IHtmlContentBuilder list = output.Content.SetHtmlContent("<ol class=\"breadcrumb\">");
        foreach ((string text, string? path) in above)
        {
            list.AppendFormat(path is null
                ? "<li class=\"breadcrumb-item\">{0}</li>"
                : "<li class=\"breadcrumb-item\"><a href=\"{1}\">{0}</a></li>", text, path ?? "");
        }

        if (TitleTagHelper.TitleOf(ViewContext) is { } title)
        {
            list.AppendHtml("<li class=\"breadcrumb-item active\" aria-current=\"page\">")
                .AppendHtml(title)
                .AppendHtml("</li>");
        }

        list.AppendHtml("</ol>");
    }
}

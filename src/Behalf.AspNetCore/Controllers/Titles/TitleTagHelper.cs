using Behalf.AspNetCore.Controllers.Titles;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Behalf;

/// <summary>
/// Puts the action's title into an element. In <c>title</c> it goes before the content; elsewhere the content is for
/// pages without a title.
/// </summary>
[HtmlTargetElement(Attributes = Marker)]
public sealed class TitleTagHelper : TagHelper
{
    private const string Marker = "behalf-title";

    /// <summary>Set by Razor.</summary>
    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext ViewContext { get; set; } = null!;

    /// <inheritdoc/>
    public override async Task ProcessAsync(TagHelperContext context, TagHelperOutput output)
    {
        output.Attributes.RemoveAll(Marker);
        bool isDocumentTitle = "title".Equals(output.TagName, StringComparison.OrdinalIgnoreCase);
        TagHelperContent content = await output.GetChildContentAsync();
        if (ShownHeading.IsIn(ViewContext.HttpContext)
            && "h1".Equals(output.TagName, StringComparison.OrdinalIgnoreCase))
        {
            output.SuppressOutput();
        }
        else if (TitleOf(ViewContext) is { } title)
        {
            output.TagMode = TagMode.StartTagAndEndTag;
            output.Content.SetHtmlContent(title);
            if (isDocumentTitle && !content.IsEmptyOrWhiteSpace)
            {
                output.Content.Append(" · ").AppendHtml(content);
            }
        }
        else if (content.IsEmptyOrWhiteSpace && !isDocumentTitle)
        {
            // Screen readers announce an empty heading.
            output.SuppressOutput();
        }
    }

    internal static IHtmlContent? TitleOf(ViewContext view) => view.ViewData[PageTitle.Key] switch
    {
        IHtmlContent html => html,
        { } value when value.ToString() is { Length: > 0 } text => new StringHtmlContent(text),
        _ => null,
    };
}

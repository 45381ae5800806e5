using System.Net;
using AngleSharp.Dom;
using AngleSharp.Html.Dom;

namespace Behalf.Manual.Web.Tests;

public sealed record Answer(HttpResponseMessage Response, string Body, IDocument Page)
{
    public string? Location => Response.Headers.Location?.OriginalString;

    public Answer Is(HttpStatusCode status)
    {
        Assert.True(Response.StatusCode == status, $"Expected {status}, but got {Response.StatusCode}: {Body}");
        return this;
    }

    public IElement? Find(string selector) => Page.QuerySelector(selector);

    public IHtmlInputElement? Input(string name) => (IHtmlInputElement?)Find($"input[name='{name}']");

    public string[] Texts(string selector) =>
        [.. Page.QuerySelectorAll(selector).Select(element => element.TextContent.Trim())];
}

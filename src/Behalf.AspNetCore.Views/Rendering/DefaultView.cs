using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Views.Actions;
using Behalf.AspNetCore.Views.Fields;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Mvc.Razor;

namespace Behalf.AspNetCore.Views.Rendering;

/// <summary>The base class of the default views.</summary>
internal abstract class DefaultView<TModel> : RazorPage<TModel>
{
    private static readonly HtmlString Css = ReadCss();

    protected PageKit Kit => PageKit.Of(Context);

    protected AppWords Words => Kit.Words;

    protected ResourceLinks Links => (ResourceLinks)(Context.Items[Kit] ??= new ResourceLinks(Context, Kit.Names));

    protected Headings Headings => new(Kit, Links);

    /// <summary>What one row of the resource is called inside a sentence.</summary>
    protected string Noun => Kit.Names.InSentence(Kit.Names.Of(Kit.Outline!.RowType));

    /// <summary>The style element the first time that a request asks for it, and nothing after that.</summary>
    protected IHtmlContent StylesOnce() => Context.Items.TryAdd(typeof(DefaultView<>), true) ? Css : HtmlString.Empty;

    private static HtmlString ReadCss()
    {
        using var css = new StreamReader(typeof(PageKit).Assembly.GetManifestResourceStream("behalf.css")!);
        return new($"<style>{css.ReadToEnd()}</style>");
    }
}

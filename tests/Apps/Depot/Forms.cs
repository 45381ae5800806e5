using System.Text.RegularExpressions;
using AngleSharp.Dom;
using AngleSharp.Html.Dom;

namespace Behalf.TestApps.Depot;

/// <summary>What a browser sends for a form.</summary>
public static partial class Forms
{
    /// <summary>The page's last form that posts, encoded. Each change replaces the fields of its name, and null removes them.</summary>
    public static string Encoded(this Answer page, params (string Name, string? Value)[] changes)
    {
        IEnumerable<(string Name, string? Value)> fields = page.Page.QuerySelectorAll("form[method=post]")[^1]
            .QuerySelectorAll("[name]:not([disabled])")
            .Where(control => control.GetAttribute("name") != "__RequestVerificationToken")
            .SelectMany(control => ValuesOf(control).Select(value => (Name: control.GetAttribute("name")!, (string?)value)))
            .Where(field => !changes.Any(change => change.Name == field.Name))
            .Concat(changes.Where(change => change.Value is not null));
        return string.Join('&', fields.Select(field =>
            $"{Uri.EscapeDataString(field.Name)}={Uri.EscapeDataString(LineBreak().Replace(field.Value!, "\r\n"))}"));
    }

    public static string[] Texts(this Answer page, string selector) =>
        [.. page.Page.QuerySelectorAll(selector).Select(element => Spaces().Replace(element.TextContent, " ").Trim())];

    private static string[] ValuesOf(IElement control)
    {
        string value = control.GetAttribute("value") ?? "";
        return (control, control.GetAttribute("type")) switch
        {
            (IHtmlTextAreaElement, _) => [control.TextContent],
            (IHtmlSelectElement select, _) => select.Options.Where(option => option.IsDefaultSelected)
                .Select(option => option.Value)
                .ToArray() is var chosen && (chosen.Length > 0 || select.IsMultiple) ? chosen : [select.Options[0].Value],
            (IHtmlButtonElement, _) => [],
            (_, "checkbox" or "radio") => control.HasAttribute("checked") ? [value] : [],
            (_, "hidden") => [value],
            (_, "datetime-local") => [ZeroSeconds().Replace(value, "")],
            _ => [LineBreak().Replace(value, "")],
        };
    }

    [GeneratedRegex("\r\n|\r|\n")]
    private static partial Regex LineBreak();

    [GeneratedRegex(@"(?<=T\d\d:\d\d):00(\.000)?$|\.000$")]
    private static partial Regex ZeroSeconds();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}

using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Behalf.AspNetCore.Refusals;

/// <summary>A self-contained page for developers. It takes only plain text, and encodes all of it.</summary>
internal sealed class DevelopmentPage(string title)
{
    /// <summary>Where the list of policies and endpoints is served.</summary>
    public static readonly PathString OverviewPath = "/_behalf";

    private const string Style = """
        <style>
        .behalf-development { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere;
          background: Canvas; color: CanvasText; font: 16px/1.5 system-ui, sans-serif;
          table { border-collapse: collapse; width: 100%; }
          th, td { border-bottom: 1px solid #8886; padding: .4rem .6rem; text-align: left; vertical-align: top; }
          td, dd { font: 14px/1.7 ui-monospace, monospace; }
          th, td:not(:first-child) { min-width: 9rem; }
          dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: .2rem 1rem; }
          dd { margin: 0; }
          @media (width < 44rem) {
            thead, td:empty { display: none; }
            tr { display: block; padding: .5rem 0; border-bottom: 1px solid #8886; }
            td { display: block; padding: 0; border: 0; }
            td:not(:first-child)::before { content: attr(data-heading) ": "; font-family: system-ui, sans-serif; }
            td:first-child { font-weight: 600; }
          }
        }
        aside.behalf-development { padding: 1px 1rem; border: 2px dashed #b0261c; border-radius: .5rem; }
        </style>
        """;

    private const string Footnote = "<p><small>Behalf shows this in the Development environment only.</small></p>";

    private readonly HtmlContentBuilder _body = new();

    public static bool IsOn(IServiceProvider services) =>
        services.GetService<IHostEnvironment>()?.IsDevelopment() == true;

    public void Heading(string text) => _body.AppendFormat("<h2>{0}</h2>", text);

    public void Paragraph(string text) => _body.AppendFormat("<p>{0}</p>", text);

    public void Link(string text, string path) => _body.AppendFormat("<p><a href=\"{0}\">{1}</a></p>", path, text);

    /// <summary>Says who the request runs as, with the values that rules can read.</summary>
    public void Actor()
    {
        Paragraph($"The request ran as {Current.Capture()}.");
        if (ActorValues.OfCurrent() is [_, ..] values)
        {
            _body.AppendHtml("<dl>");
            Array.ForEach(values, value => _body.AppendFormat("<dt>{0}</dt><dd>{1}</dd>", value.Name, value.Text));
            _body.AppendHtml("</dl>");
        }
    }

    public void Table(string[] headings, IEnumerable<string?[]> rows)
    {
        _body.AppendHtml("<table><thead><tr>");
        Array.ForEach(headings, heading => _body.AppendFormat("<th scope=\"col\">{0}</th>", heading));
        _body.AppendHtml("</tr></thead><tbody>");
        foreach (string?[] row in rows)
        {
            _body.AppendHtml("<tr>");
            foreach ((string heading, string? cell) in headings.Zip(row))
            {
                _body.AppendFormat("<td data-heading=\"{0}\">{1}</td>", heading, cell ?? "");
            }

            _body.AppendHtml("</tr>");
        }

        _body.AppendHtml("</tbody></table>");
    }

    public Task WriteAsync(HttpResponse response)
    {
        response.ContentType = "text/html; charset=utf-8";
        return SendAsync(response, new HtmlContentBuilder()
            .AppendHtml("<!DOCTYPE html><html lang=\"en\"><head><meta name=\"color-scheme\" content=\"light dark\">")
            .AppendFormat("<meta name=\"viewport\" content=\"width=device-width\"><title>{0}</title>", title)
            .AppendHtml($"{Style}</head><body><main class=\"behalf-development\">")
            .AppendFormat("<h1>{0}</h1>", title)
            .AppendHtml(_body)
            .AppendHtml($"{Footnote}</main></body></html>"));
    }

    /// <summary>Adds it to a page that has been written. Browsers put what follows the end into the body.</summary>
    public Task AppendAsync(HttpResponse response) => SendAsync(response, new HtmlContentBuilder()
        .AppendFormat("<aside class=\"behalf-development\" lang=\"en\" aria-label=\"{0}\"><h2>{0}</h2>", title)
        .AppendHtml(_body)
        .AppendHtml($"{Footnote}{Style}</aside>"));

    private static async Task SendAsync(HttpResponse response, IHtmlContent content)
    {
        await using var html = new StringWriter();
        content.WriteTo(html, HtmlEncoder.Default);
        await response.WriteAsync(html.ToString());
    }
}

using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Refusals;

/// <summary>A heading and a sentence, for a browser where the app has no page of its own.</summary>
internal static class PlainPage
{
    public static Task WriteAsync(HttpResponse response, string title, string? text)
    {
        (title, text) = (HtmlEncoder.Default.Encode(title), HtmlEncoder.Default.Encode(text ?? ""));
        response.ContentType = "text/html; charset=utf-8";
        return response.WriteAsync(
            "<!DOCTYPE html><html lang=\"en\"><head>"
            + $"<meta name=\"viewport\" content=\"width=device-width\"><title>{title}</title></head>"
            + $"<body><main><h1>{title}</h1><p>{text}</p></main></body></html>");
    }
}

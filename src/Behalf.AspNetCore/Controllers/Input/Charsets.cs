using System.Net;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Decodes a body. Bytes that do not fit its encoding are refused, because replacing them would lose text.
/// </summary>
internal static class Charsets
{
    public static BadHttpRequestException Mismatch() =>
        new("The text is not in the encoding that it declares. Send UTF-8, or name the charset in Content-Type.");

    public static string Text(HttpRequest request, ReadOnlySpan<byte> body) =>
        Decode(Named(MarkOf(body) ?? CharsetOf(request) ?? "utf-8"), body).TrimStart('\uFEFF');

    /// <summary>
    /// An encoded form, as UTF-8. The platform reads escapes as UTF-8 whatever the charset, and keeps those that are
    /// not as they stand.
    /// </summary>
    public static byte[] FormAsUtf8(HttpRequest request, byte[] body)
    {
        bool isMarked = MarkOf(body) is not null;
        string form = Encoding.Latin1.GetString(isMarked ? Encoding.UTF8.GetBytes(Text(request, body)) : body);

        // A browser fills in a field of this name with the encoding that it used.
        const string CharsetField = "&_charset_=";
        string? inForm = $"&{form}".Split(CharsetField, 2) is [_, var rest] && rest.Split('&')[0] is [_, ..] name
            ? name
            : null;
        Encoding encoding = Named(isMarked ? "utf-8" : CharsetOf(request) ?? inForm ?? "utf-8");
        if (encoding.CodePage == Encoding.UTF8.CodePage)
        {
            Unescape(encoding, form);
            return Encoding.Latin1.GetBytes(form);
        }

        // What a browser calls Latin-1 has the euro sign.
        encoding = encoding.CodePage == Encoding.Latin1.CodePage ? Named("windows-1252") : encoding;
        IEnumerable<string> pairs = form.Split('&').Select(pair =>
            string.Join('=', pair.Split('=', 2).Select(part => WebUtility.UrlEncode(Unescape(encoding, part)))));
        return Encoding.ASCII.GetBytes(string.Join('&', pairs));
    }

    /// <summary>Whether the escapes in a query string's value are UTF-8.</summary>
    public static bool IsUtf8(string escaped)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(escaped);
        return System.Text.Unicode.Utf8.IsValid(WebUtility.UrlDecodeToBytes(bytes, 0, bytes.Length));
    }

    private static string Unescape(Encoding encoding, string escaped) =>
        Decode(encoding, WebUtility.UrlDecodeToBytes(Encoding.Latin1.GetBytes(escaped), 0, escaped.Length));

    private static string Decode(Encoding encoding, ReadOnlySpan<byte> bytes)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            throw Mismatch();
        }
    }

    // A byte-order mark outranks the header.
    private static string? MarkOf(ReadOnlySpan<byte> body) => body switch
    {
        [0xEF, 0xBB, 0xBF, ..] => "utf-8",
        [0xFF, 0xFE, 0, 0, ..] => "utf-32",
        [0xFF, 0xFE, ..] => "utf-16",
        [0xFE, 0xFF, ..] => "utf-16BE",
        _ => null,
    };

    private static string? CharsetOf(HttpRequest request) =>
        HeaderUtilities.RemoveQuotes(request.GetTypedHeaders().ContentType?.Charset ?? default).Value is [_, ..] name
            ? name
            : null;

    private static Encoding Named(string name)
    {
        name = string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToUpperInvariant() switch
        {
            "UTF8" or "UTF8MB4" or "UTF8SIG" => "utf-8",
            "UTF16" or "UTF16LE" => "utf-16",
            "LATIN1" or "ISO88591" => "iso-8859-1",
            "CP1252" or "WINDOWS1252" => "windows-1252",
            _ => name,
        };
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new BadHttpRequestException(
                "The charset is unknown. Send UTF-8.", StatusCodes.Status415UnsupportedMediaType);
        }
    }
}

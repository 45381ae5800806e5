using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ViewFeatures;

namespace Behalf.AspNetCore.Identity.Forgery;

/// <summary>Which requests another site could have made a browser send.</summary>
internal static class Forgeable
{
    private static readonly string[] SentByBrowsers = ["Basic", "Digest", "Negotiate", "NTLM", "Kerberos"];

    public static bool NeedsCheck(HttpContext http) =>
        http.Request.IsWrite() && !HasOwnToken(http.Request) && !OptsOut(http.GetEndpoint());

    /// <summary>
    /// Whether the caller put a credential in the header, which a browser does by itself for a few schemes only.
    /// Beside a cookie, only Bearer is known to be what signs the caller in.
    /// </summary>
    private static bool HasOwnToken(HttpRequest request)
    {
        if (request.Headers.Authorization.ToString().Split(' ', 2) is not [{ Length: > 0 } scheme, _])
        {
            return false;
        }

        return scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            || (request.Headers.Cookie.Count == 0
                && !SentByBrowsers.Contains(scheme, StringComparer.OrdinalIgnoreCase));
    }

    /// <summary>The platform has two ways to opt out, and the last word counts.</summary>
    private static bool OptsOut(Endpoint? endpoint)
    {
        object? last = endpoint?.Metadata.LastOrDefault(
            item => item is IAntiforgeryMetadata or IAntiforgeryPolicy or ValidateAntiForgeryTokenAttribute);
        return last is IgnoreAntiforgeryTokenAttribute or IAntiforgeryMetadata { RequiresValidation: false };
    }
}

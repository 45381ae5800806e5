using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity.Forgery;

/// <summary>
/// Refuses a write that a browser sent from another site with the user's credentials. Other clients send neither
/// header, and pass.
/// </summary>
internal sealed class CrossSiteMiddleware(RequestDelegate next, IEnumerable<TrustedOrigin> trusted)
{
    private readonly HashSet<string> _trusted =
        new(trusted.Select(entry => entry.Origin), StringComparer.OrdinalIgnoreCase);

    public Task InvokeAsync(HttpContext http)
    {
        if (Forgeable.NeedsCheck(http) && HasCredentials(http) && IsFromAnotherSite(http.Request))
        {
            const string Cause = "The request came from another site.";
            return RefusalResponse.WriteAsync(
                http,
                new Refusal($"{Cause} To admit that site, call TrustOrigins.") { Reason = Cause, IsAnonymous = false });
        }

        return next(http);
    }

    private static bool HasCredentials(HttpContext http) =>
        http.User.IsSignedIn() || http.Request.Headers.Cookie.Count > 0;

    private bool IsFromAnotherSite(HttpRequest request)
    {
        string origin = request.Headers.Origin.ToString();
        return !_trusted.Contains(origin) && request.Headers["Sec-Fetch-Site"].ToString() switch
        {
            "same-origin" or "none" => false,

            // The scheme is not compared, because a proxy in front may have ended TLS.
            "" => origin.Length > 0 && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase),
            _ => true,
        };
    }
}

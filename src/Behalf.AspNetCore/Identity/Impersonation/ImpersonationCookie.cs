using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity.Impersonation;

/// <summary>
/// Remembers whom one user acts as. It is a stored format, and grants nothing: the resolver checks it on every request.
/// </summary>
internal sealed class ImpersonationCookie(IDataProtectionProvider protection, CookieBuilder cookie)
{
    private readonly IDataProtector _protector = protection.CreateProtector("Behalf.Impersonation");

    public bool IsIn(HttpContext context) => context.Request.Cookies.ContainsKey(cookie.Name!);

    /// <summary>The other user, or null if the cookie is absent, unreadable or not this user's.</summary>
    public ActorKey? Read(HttpContext context, ActorKey real)
    {
        if (context.Request.Cookies[cookie.Name!] is not { } text)
        {
            return null;
        }

        try
        {
            Choice? choice = JsonSerializer.Deserialize<Choice>(_protector.Unprotect(text), JsonSerializerOptions.Web);
            bool isOwn = choice is not null && choice.User == real.User && choice.Tenant == real.Tenant;
            return isOwn ? choice!.As : null;
        }
        catch (Exception error) when (error is CryptographicException or JsonException)
        {
            return null;
        }
    }

    public void Write(HttpContext context, ActorKey real, ActorKey other) => context.Response.Cookies.Append(
        cookie.Name!,
        _protector.Protect(
            JsonSerializer.Serialize(new Choice(1, real.User, real.Tenant, other), JsonSerializerOptions.Web)),
        cookie.Build(context));

    public void Delete(HttpContext context) => context.Response.Cookies.Delete(cookie.Name!, cookie.Build(context));

    private sealed record Choice(int Version, string? User, string? Tenant, ActorKey? As);
}

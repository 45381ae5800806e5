using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity.Impersonation;

/// <summary>
/// Remembers whom one user acts as. It is a stored format, and grants nothing: the resolver checks it on every request.
/// </summary>
internal sealed class ImpersonationCookie(IDataProtectionProvider protection, CookieBuilder cookie)
{
    private readonly ProtectedCookie<Choice> _cookie =
        new(protection.CreateProtector("Behalf.Impersonation"), cookie);

    public bool IsIn(HttpContext context) => _cookie.IsIn(context);

    /// <summary>The other user, or null if the cookie is absent, unreadable or not this user's.</summary>
    public ActorKey? Read(HttpContext context, ActorKey real)
    {
        Choice? choice = _cookie.Read(context);
        bool isOwn = choice is not null && choice.User == real.User && choice.Tenant == real.Tenant;
        return isOwn ? choice!.As : null;
    }

    public void Write(HttpContext context, ActorKey real, ActorKey other) =>
        _cookie.Write(context, new(1, real.User, real.Tenant, other));

    public void Delete(HttpContext context) => _cookie.Delete(context);

    private sealed record Choice(int Version, string? User, string? Tenant, ActorKey? As);
}

using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Identity.Profiles;

/// <summary>
/// Remembers one user's choice of profile. It is a stored format, and grants nothing: the resolver checks it on every
/// request.
/// </summary>
internal sealed class ProfileCookie(IDataProtectionProvider protection, IOptions<ProfileOptions> options)
{
    private readonly ProtectedCookie<Choice> _cookie =
        new(protection.CreateProtector("Behalf.Profile"), options.Value.Cookie);

    /// <summary>
    /// The profile that this user chose, or <see langword="null"/> if the cookie is absent, unreadable or another
    /// user's.
    /// </summary>
    public string? Read(HttpContext context, ActorKey user)
    {
        Choice? choice = _cookie.Read(context);
        bool isOwn = choice is not null && choice.User == user.User && choice.Tenant == user.Tenant;
        return isOwn ? choice!.Profile : null;
    }

    public void Write(HttpContext context, ActorKey user, string profile) =>
        _cookie.Write(context, new(1, user.User, user.Tenant, profile));

    public void Delete(HttpContext context) => _cookie.Delete(context);

    private sealed record Choice(int Version, string? User, string? Tenant, string? Profile);
}

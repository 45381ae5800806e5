using Behalf.AspNetCore.Identity.Impersonation;
using Behalf.AspNetCore.Identity.Requests;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Behalf;

/// <summary>Lets a signed-in user act as another, where the resolver allows it.</summary>
public static class BehalfImpersonationExtensions
{
    /// <summary>
    /// Passes an impersonating user's requests to the resolver as the other user's key, with
    /// <see cref="ActorKey.Impersonator"/> set. The resolver must check that this user may act as that one.
    /// </summary>
    /// <param name="behalf">The builder.</param>
    /// <param name="configure">Changes the cookie that remembers it, which lasts for the browser's session.</param>
    public static BehalfBuilder<TActor> AddImpersonation<TActor>(
        this BehalfBuilder<TActor> behalf, Action<CookieBuilder>? configure = null)
        where TActor : class, IActor
    {
        var cookie = new CookieBuilder
        {
            Name = ".Behalf.Impersonation",
            HttpOnly = true,
            IsEssential = true,
            SameSite = SameSiteMode.Lax,
        };
        configure?.Invoke(cookie);
        behalf.AddWeb().Services.AddDataProtection();
        behalf.Services.AddSingleton(services =>
            new ImpersonationCookie(services.GetRequiredService<IDataProtectionProvider>(), cookie));
        behalf.Services.TryAddSingleton<Impersonations>();
        return behalf;
    }

    /// <summary>Makes the signed-in user act as another from the next request on, if the resolver allows it.</summary>
    /// <param name="context">The request. Its own actor does not change.</param>
    /// <param name="user">The other user. The impersonator is always the one who is really signed in.</param>
    /// <returns>Whether it began. If not, nothing changes.</returns>
    public static Task<bool> TryImpersonateAsync(this HttpContext context, ActorKey user)
    {
        ArgumentNullException.ThrowIfNull(user);
        Impersonations impersonations = ImpersonationsOf(context);
        RequestActor request = RequestActor.Of(context)
            ?? throw new InvalidOperationException(
                "This request has no actor yet. Call app.UseBehalf() before the code that starts impersonating.");
        return request.RealUser is { } real ? impersonations.StartAsync(context, real, user) : Task.FromResult(false);
    }

    /// <summary>Makes the signed-in user themselves again, from the next request on.</summary>
    public static void StopImpersonating(this HttpContext context) => ImpersonationsOf(context).Stop(context);

    private static Impersonations ImpersonationsOf(HttpContext context) =>
        context.RequestServices.GetService<Impersonations>()
        ?? throw new InvalidOperationException(
            "Impersonation is not registered. Call services.AddBehalf<TActor>().AddImpersonation() first.");
}

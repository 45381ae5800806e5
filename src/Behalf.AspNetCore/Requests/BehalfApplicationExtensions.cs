using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Gives each request its actor.</summary>
public static class BehalfApplicationExtensions
{
    /// <summary>Runs the rest of the pipeline as the signed-in user, and turns refusals into 401, 403 or 404. Call it after <c>UseAuthentication</c>.</summary>
    public static IApplicationBuilder UseBehalf(this IApplicationBuilder app) =>
        app.ApplicationServices.GetService<ActorLoader>() is null
            ? throw new InvalidOperationException("Behalf is not registered. Call services.AddBehalf<TActor>() first.")
            : app.UseMiddleware<ActorMiddleware>(app.ApplicationServices.GetService<ClaimsMapping>() ?? ClaimsMapping.Default);

    /// <summary>Replaces the default mapping, which takes the user from the name identifier or <c>sub</c> claim. Return null for anonymous.</summary>
    public static BehalfBuilder<TActor> MapClaims<TActor>(this BehalfBuilder<TActor> behalf, Func<ClaimsPrincipal, ActorKey?> map)
        where TActor : class, IActor
    {
        behalf.Services.AddSingleton(new ClaimsMapping(map));
        return behalf;
    }
}

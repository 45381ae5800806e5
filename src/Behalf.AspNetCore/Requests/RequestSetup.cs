using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Behalf;

internal static class RequestSetup
{
    public static void Add(IServiceCollection services) => services.TryAddSingleton(ClaimsMapping.Default);

    public static void Use(IApplicationBuilder app) => app.UseMiddleware<ActorMiddleware>();
}

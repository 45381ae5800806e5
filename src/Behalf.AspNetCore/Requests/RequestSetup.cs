using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Behalf;

internal static class RequestSetup
{
    // UseRouting leaves this property on the builder.
    private const string RoutingProperty = "__EndpointRouteBuilder";

    public static void Add(IServiceCollection services)
    {
        services.TryAddSingleton(ClaimsMapping.Default);
        services.AddSingleton<StaticFileRequests>();
        services.AddSingleton<EndpointAuthentication>();
        services.AddSingleton<RequestResolver>();
        ConnectionSetup.Add(services);
    }

    public static void Use(IApplicationBuilder app)
    {
        bool routedEarlier = app.Properties.ContainsKey(RoutingProperty);
        app.Use(next => routedEarlier || !app.Properties.ContainsKey(RoutingProperty)
            ? next
            : throw new InvalidOperationException("UseBehalf runs before routing, so it cannot see what an endpoint requires. Call app.UseRouting() first."));
        app.UseMiddleware<ActorMiddleware>();
    }
}

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Behalf;

internal static class RequestSetup
{
    // UseRouting leaves the first property on the builder, and WebApplication the second.
    private const string RoutingProperty = "__EndpointRouteBuilder";
    private const string GlobalRoutingProperty = "__GlobalEndpointRouteBuilder";

    /// <summary>Where the app maps its endpoints.</summary>
    public static IEndpointRouteBuilder? RoutesOf(IApplicationBuilder app) => app as IEndpointRouteBuilder
        ?? (app.Properties.TryGetValue(RoutingProperty, out object? routes) || app.Properties.TryGetValue(GlobalRoutingProperty, out routes)
            ? routes as IEndpointRouteBuilder
            : null);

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

using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Declares and lists the access of endpoints.</summary>
public static class BehalfEndpointExtensions
{
    /// <summary>Leaves endpoints that declare no access as they were, to adopt Behalf gradually. They are still listed at start-up.</summary>
    public static BehalfBuilder<TActor> AllowUndeclaredEndpoints<TActor>(this BehalfBuilder<TActor> behalf)
        where TActor : class, IActor
    {
        behalf.Services.Configure<EndpointOptions>(options => options.AllowsUndeclared = true);
        return behalf;
    }

    /// <summary>Admits only an actor.</summary>
    public static TBuilder RequireActor<TBuilder>(this TBuilder endpoints)
        where TBuilder : IEndpointConventionBuilder => endpoints.WithMetadata(new ActorRequirement(() => true, "any actor", null));

    /// <summary>Admits only an actor for whom the test holds. Where a group and its endpoint each have a test, both must hold.</summary>
    public static IEndpointConventionBuilder RequireActor<TActor>(
        this IEndpointConventionBuilder endpoints,
        Func<TActor, bool> test,
        [CallerArgumentExpression(nameof(test))] string text = "",
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
        where TActor : class, IActor
    {
        ArgumentNullException.ThrowIfNull(test);
        return endpoints.WithMetadata(new ActorRequirement(() => test(Current.Actor<TActor>()), SourceText.Line(text), SourceText.Place(file, line)));
    }

    /// <summary>Every endpoint of a started app with what it needs, by route. Static assets are left out.</summary>
    public static IReadOnlyList<EndpointAccess> ListEndpoints(this IServiceProvider services)
    {
        EndpointRules rules = services.GetService<EndpointRules>() ?? throw BehalfWebExtensions.NotRegistered();
        if (!services.GetRequiredService<StartupCheck>().HasRun)
        {
            throw new InvalidOperationException("An app has no endpoints until it has started. List them after StartAsync.");
        }

        return
        [
            .. EndpointRules.Reachable(services.GetRequiredService<EndpointDataSource>())
                .Where(endpoint => !FrameworkEndpoints.IsStaticAsset(endpoint))
                .SelectMany(rules.Of, (endpoint, rule) => new EndpointAccess(endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? [], RouteOf(endpoint), rule))
                .DistinctBy(entry => entry.ToString())
                .OrderBy(entry => entry.Route, StringComparer.Ordinal)
                .ThenBy(entry => entry.ToString(), StringComparer.Ordinal),
        ];
    }

    private static string RouteOf(Endpoint endpoint) => endpoint is RouteEndpoint route ? $"/{route.RoutePattern.RawText?.TrimStart('/')}" : "(dynamic)";
}

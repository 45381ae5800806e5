using System.Reflection;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Options;

namespace Behalf;

/// <summary>Finds the rules of an endpoint. The gate, the start-up check and the list all read these, so they cannot disagree.</summary>
internal sealed class EndpointRules(PlanCatalog plans, IOptions<EndpointOptions> options)
{
    /// <summary>The endpoints that a request can reach. A dynamic one stands aside for its target, which is judged in its place.</summary>
    public static IEnumerable<Endpoint> Reachable(EndpointDataSource source)
    {
        Endpoint[] all = [.. source.Endpoints.Where(endpoint => !IsDynamic(endpoint) && endpoint.Metadata.GetMetadata<ISuppressMatchingMetadata>()?.SuppressMatching != true)];
        HashSet<string?> routed = [.. all.OfType<RouteEndpoint>().Select(endpoint => endpoint.Metadata.GetMetadata<ActionDescriptor>()?.Id)];
        return all.Where(endpoint => endpoint is RouteEndpoint || !routed.Contains(endpoint.Metadata.GetMetadata<ActionDescriptor>()?.Id));
    }

    public static bool IsDynamic(Endpoint endpoint) => endpoint.Metadata.GetMetadata<IDynamicEndpointMetadata>()?.IsDynamic == true;

    public static Type? ControllerOf(ActionDescriptor? action) =>
        (action as ControllerActionDescriptor)?.ControllerTypeInfo ?? (action as CompiledPageActionDescriptor)?.HandlerTypeInfo;

    /// <summary>An action's method, or a page's handlers. Null stands for a page that renders without one.</summary>
    public static IEnumerable<MethodInfo?> MethodsOf(ActionDescriptor? action) => action switch
    {
        CompiledPageActionDescriptor page when page.HandlerMethods.Any(handler => ActionNames.Of(handler.MethodInfo) == ActionNames.PageItself) =>
            page.HandlerMethods.Select(handler => handler.MethodInfo),
        CompiledPageActionDescriptor page => page.HandlerMethods.Select(MethodInfo? (handler) => handler.MethodInfo).Prepend(null),
        _ => new[] { (action as ControllerActionDescriptor)?.MethodInfo },
    };

    /// <summary>One rule, or for a page one for each handler.</summary>
    public EndpointRule[] Of(Endpoint endpoint)
    {
        ActionDescriptor? action = endpoint.Metadata.GetMetadata<ActionDescriptor>();
        Plan? plan = ControllerOf(action) is { } controller ? plans.Unchecked(controller) : null;
        return [.. MethodsOf(action).Select(method => new EndpointRule(endpoint, plan, method, options.Value))];
    }
}

internal sealed class EndpointOptions
{
    public bool AllowsUndeclared { get; set; }
}

using System.Reflection;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Patterns;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Primitives;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>
/// Passes the results of minimal APIs through <see cref="JsonResultGuard"/> and <see cref="ODataGuard"/>. There are no
/// global endpoint filters, so it acts as a group around them.
/// </summary>
internal sealed class MinimalApiGuard(EndpointDataSource inner, HiddenJson json, IServiceProvider services)
    : EndpointDataSource
{
    public override IReadOnlyList<Endpoint> Endpoints
    {
        get
        {
            IReadOnlyList<Endpoint> plain = inner.Endpoints;
            return plain.Any(MayReturnJson) ? [.. plain.Zip(Filtered(plain.Count), Guarded)] : plain;
        }
    }

    private HiddenFieldSearch Search => field ??= new(services.GetRequiredService<FieldVisibility>());

    /// <summary>
    /// Call it while the pipeline is being built: every endpoint is mapped by then, and routing has not yet read them.
    /// </summary>
    public static void Wrap(IApplicationBuilder app, HiddenJson json)
    {
        if (AppRoutes.Of(app)?.DataSources is not { } sources)
        {
            return;
        }

        foreach (EndpointDataSource source in sources.Where(HoldsMinimalApis).ToArray())
        {
            sources.Remove(source);
            sources.Add(new MinimalApiGuard(source, json, app.ApplicationServices));
        }
    }

    public override IChangeToken GetChangeToken() => inner.GetChangeToken();

    private static bool HoldsMinimalApis(EndpointDataSource source) =>
        source.GetType().Name is "RouteEndpointDataSource" or "GroupEndpointDataSource";

    private static bool MayReturnJson(Endpoint endpoint) =>
        endpoint.Metadata.GetMetadata<MethodInfo>() is { } handler && MayBeJsonResult(handler, endpoint.Metadata);

    // OData's filters put a result of their own around whatever the handler returns.
    private static bool MayBeJsonResult(MethodInfo handler, IEnumerable<object> metadata) =>
        MayBeJsonResult(handler.ReturnType) || metadata.Any(ODataGuard.IsODatas);

    private static bool MayBeJsonResult(Type type)
    {
        if (type == typeof(object) || type == typeof(IResult) || type.IsAssignableTo(typeof(INestedHttpResult)))
        {
            return true;
        }

        if (type.IsAssignableTo(typeof(IValueHttpResult)) && type.IsAssignableTo(typeof(IContentTypeHttpResult)))
        {
            return true;
        }

        return type.GenericTypeArguments is [var awaited]
            && type.GetMethod(nameof(Task.GetAwaiter)) is not null
            && MayBeJsonResult(awaited);
    }

    private static Endpoint Guarded(Endpoint plain, Endpoint filtered)
    {
        if (plain is not RouteEndpoint { RequestDelegate: { } run } route || !MayReturnJson(plain))
        {
            return plain;
        }

        // ASP.NET Core skips a handler that has a filter if the status is already an error, which would silence error
        // pages.
        Task RunAsync(HttpContext http) =>
            http.Response.StatusCode < StatusCodes.Status400BadRequest ? filtered.RequestDelegate!(http) : run(http);
        return new RouteEndpoint(RunAsync, route.RoutePattern, route.Order, route.Metadata, route.DisplayName);
    }

    private IReadOnlyList<Endpoint> Filtered(int count)
    {
        IReadOnlyList<Endpoint> filtered = inner.GetGroupedEndpoints(new()
        {
            Prefix = RoutePatternFactory.Parse(""),
            Conventions =
            [
                endpoint => endpoint.FilterFactories.Add((handler, next) => Filter(endpoint, handler, next)),
            ],
            ApplicationServices = services,
        });
        return filtered.Count == count
            ? filtered
            : throw new InvalidOperationException("The endpoints of a group changed while routing was reading them.");
    }

    private EndpointFilterDelegate Filter(
        EndpointBuilder endpoint, EndpointFilterFactoryContext handler, EndpointFilterDelegate next)
    {
        if (!MayBeJsonResult(handler.MethodInfo, endpoint.Metadata))
        {
            return next;
        }

        return async call =>
        {
            object? result = await next(call);
            return ODataGuard.IsODatas(result)
                ? await ODataGuard.CheckedAsync(result, Search, call.HttpContext)
                : JsonResultGuard.Replacement(result, json) ?? result;
        };
    }
}

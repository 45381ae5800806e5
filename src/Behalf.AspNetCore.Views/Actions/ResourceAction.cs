using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Authorization.Endpoints;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Views.Actions;

/// <summary>One route of a resource controller.</summary>
internal sealed record ResourceAction(
    RouteEndpoint Endpoint, ControllerActionDescriptor Descriptor, ResourceOutline Outline, EndpointRule Rule)
{
    private static readonly ConditionalWeakTable<IReadOnlyList<Endpoint>, ResourceAction[]> Known = [];

    public Type Controller => Descriptor.ControllerTypeInfo;

    /// <summary>What its controller's plan calls it.</summary>
    public string NameInPlan => ActionNames.Of(Descriptor.MethodInfo);

    public string[] Parameters => [.. Endpoint.RoutePattern.Parameters.Select(parameter => parameter.Name)];

    public static ResourceAction[] AllIn(IServiceProvider services)
    {
        EndpointDataSource source = services.GetRequiredService<EndpointDataSource>();
        return Known.GetValue(source.Endpoints, _ =>
        [
            .. from endpoint in EndpointRules.Reachable(source).OfType<RouteEndpoint>()
               let action = endpoint.Metadata.GetMetadata<ControllerActionDescriptor>()
               let outline = action is null ? null : services.GetRequiredService<ResourceRoutes>().OutlineOf(action)
               where outline is not null
               select new ResourceAction(
                   endpoint, action, outline, services.GetRequiredService<EndpointRules>().Of(endpoint)[0]),
        ]);
    }

    public bool Answers(string method) =>
        Endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods.Contains(method) == true;
}

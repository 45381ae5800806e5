using System.Reflection;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Components.Endpoints;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.AspNetCore.SignalR;

namespace Behalf;

/// <summary>Reads what ASP.NET Core's own authorization makes of an endpoint.</summary>
internal static class EndpointMetadata
{
    public static bool Restricts(object item) => item is IAuthorizeData or AuthorizationPolicy or IAuthorizationRequirementData or ActorRequirement;

    public static bool AllowsUserWithoutActor(Endpoint? endpoint) =>
        endpoint is not null && (endpoint.Metadata.GetMetadata<AllowWithoutActorAttribute>() is not null || FrameworkEndpoints.ManagesAccount(endpoint));

    public static string Describe(object restriction) => restriction switch
    {
        ActorRequirement actor => actor.Text,
        IAuthorizeData { Policy.Length: > 0, Roles.Length: > 0 } both => $"policy {both.Policy} and role {both.Roles}",
        IAuthorizeData { Policy.Length: > 0 } data => $"policy {data.Policy}",
        IAuthorizeData { Roles.Length: > 0 } data => $"role {data.Roles}",
        AuthorizationPolicy policy => string.Join(" and ", policy.Requirements.Select(requirement => requirement.GetType().Name)),
        IAuthorizationRequirementData => restriction.GetType().Name,
        _ => "signed in",
    };

    /// <summary>Whether a wider AllowAnonymous cancels a narrower restriction, as ASP.NET Core lets it do in silence.</summary>
    public static bool HasCancelledRestriction(Endpoint endpoint)
    {
        if (endpoint.Metadata.GetMetadata<IAllowAnonymous>() is null)
        {
            return false;
        }

        // A convention such as MapControllers().RequireAuthorization() comes last in the metadata, although attributes are narrower.
        MemberInfo[] members = [.. NarrowestFirst(endpoint)];
        IEnumerable<object[]> layers = members.Length > 0
            ? members.Select(member => member.GetCustomAttributes(inherit: member is MethodInfo))
            : endpoint.Metadata.Reverse().Select(item => new[] { item });
        return layers.TakeWhile(layer => !layer.OfType<IAllowAnonymous>().Any()).Any(layer => layer.Any(Restricts));
    }

    private static IEnumerable<MemberInfo> NarrowestFirst(Endpoint endpoint)
    {
        ActionDescriptor? action = endpoint.Metadata.GetMetadata<ActionDescriptor>();
        if (action is ControllerActionDescriptor controller)
        {
            yield return controller.MethodInfo;
        }

        Type? type = (action as ControllerActionDescriptor)?.ControllerTypeInfo
            ?? (action as CompiledPageActionDescriptor)?.HandlerTypeInfo
            ?? endpoint.Metadata.GetMetadata<ComponentTypeMetadata>()?.Type
            ?? endpoint.Metadata.GetMetadata<HubMetadata>()?.HubType;
        for (; type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }
}

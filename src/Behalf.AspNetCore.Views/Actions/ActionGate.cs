using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Authorization.Plans;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Views.Actions;

/// <summary>
/// Whether an action's attributes and grants would let the current user in. The row's policy is asked apart.
/// </summary>
internal sealed class ActionGate(HttpContext http)
{
    private readonly Dictionary<ResourceAction, bool> _endpoints = new(ReferenceEqualityComparer.Instance);

    /// <param name="action">The action.</param>
    /// <param name="row">The row that it would be given, if any.</param>
    /// <param name="rowAllows">Whether that row's policy allows an access.</param>
    public async ValueTask<bool> AdmitsAsync(ResourceAction action, object? row, Func<Access, bool>? rowAllows)
    {
        if (!_endpoints.TryGetValue(action, out bool isOpen))
        {
            _endpoints[action] =
                isOpen = action.Rule.Judge(http, withGrants: true) is null && await IsAuthorizedAsync(action);
        }

        ActionAccess access = AccessOf(action);
        if (!isOpen || access.Grants.IsEmpty || Current.State == ActorState.System)
        {
            return isOpen;
        }

        foreach (Grant grant in access.Grants.All)
        {
            if (await AdmitsAsync(grant, access.Level, row, rowAllows))
            {
                return true;
            }
        }

        return false;
    }

    public ActionAccess AccessOf(ResourceAction action) =>
        ActionAccess.Of(
            http.RequestServices.GetRequiredService<PlanCatalog>().For(action.Controller),
            action.Descriptor.MethodInfo)!;

    private async ValueTask<bool> AdmitsAsync(Grant grant, Access? level, object? row, Func<Access, bool>? rowAllows) =>
        grant switch
        {
            RequestGrant onRequest => onRequest.Admits(http),
            TestedGrant tested when tested.RecordType.IsInstanceOfType(row) => tested.Test(row),
            PolicyGrant byPolicy when byPolicy.RecordType.IsInstanceOfType(row) =>
                level is not null && rowAllows!(level),
            RecordGrant onOther => ActionRun.Of(http) is { } run && await onOther.AdmitsAsync(run, level),
            _ => false,
        };

    private async Task<bool> IsAuthorizedAsync(ResourceAction action)
    {
        EndpointMetadataCollection metadata = action.Endpoint.Metadata;
        if (metadata.GetMetadata<IAllowAnonymous>() is not null
            || http.RequestServices.GetService<IAuthorizationPolicyProvider>() is not { } policies)
        {
            return true;
        }

        AuthorizationPolicy? policy = await AuthorizationPolicy.CombineAsync(
            policies,
            metadata.GetOrderedMetadata<IAuthorizeData>(),
            metadata.GetOrderedMetadata<AuthorizationPolicy>());
        IAuthorizationRequirement[] required =
        [
            .. policy?.Requirements ?? [],
            .. metadata.GetOrderedMetadata<IAuthorizationRequirementData>().SelectMany(data => data.GetRequirements()),
        ];
        IAuthorizationService authorization = http.RequestServices.GetRequiredService<IAuthorizationService>();
        return required.Length == 0 || (await authorization.AuthorizeAsync(http.User, http, required)).Succeeded;
    }
}

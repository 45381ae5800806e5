using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Authorization;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Signs the user in as the endpoint's authorization will, which for schemes other than the default happens only after UseBehalf.</summary>
internal sealed class EndpointAuthentication(IAuthenticationSchemeProvider? schemes = null, IAuthorizationPolicyProvider? policies = null)
{
    private static readonly Endpoint NoEndpoint = new(null, null, null);

    private readonly ConditionalWeakTable<Endpoint, StrongBox<AuthorizationPolicy?>> _cache = [];

    /// <summary>Sets the request's user, and returns the policy that the request must meet, if any.</summary>
    public async ValueTask<AuthorizationPolicy?> AuthenticateAsync(HttpContext context)
    {
        if (schemes is not null && context.Features.Get<IAuthenticationFeature>() is null && await schemes.GetDefaultAuthenticateSchemeAsync() is not null)
        {
            throw new InvalidOperationException("UseBehalf runs before authentication, so every user would be anonymous. Call app.UseAuthentication() first.");
        }

        Endpoint endpoint = context.GetEndpoint() ?? NoEndpoint;
        AuthorizationPolicy? policy = _cache.TryGetValue(endpoint, out StrongBox<AuthorizationPolicy?>? cached) ? cached.Value : await PolicyOfAsync(endpoint);
        if (policy is { AuthenticationSchemes.Count: > 0 })
        {
            // A handler keeps its result for the request, so the authorization middleware does not validate again.
            await context.RequestServices.GetRequiredService<IPolicyEvaluator>().AuthenticateAsync(policy, context);
        }

        return endpoint.Metadata.GetMetadata<IAllowAnonymous>() is null ? policy : null;
    }

    /// <summary>Answers a signed-in user whom the resolver does not know.</summary>
    public async Task TurnAwayAsync(HttpContext context, AuthorizationPolicy policy)
    {
        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        foreach (string? name in policy.AuthenticationSchemes.DefaultIfEmpty())
        {
            AuthenticationScheme? scheme = schemes is null ? null : await (name is null ? schemes.GetDefaultChallengeSchemeAsync() : schemes.GetSchemeAsync(name));
            if (scheme?.HandlerType.IsAssignableTo(typeof(IAuthenticationRequestHandler)) == true)
            {
                // An identity provider would sign the same user in again, and send them back for ever.
                context.Response.StatusCode = StatusCodes.Status403Forbidden;
            }
            else if (scheme is not null)
            {
                await context.ChallengeAsync(scheme.Name);
            }
        }
    }

    private async Task<AuthorizationPolicy?> PolicyOfAsync(Endpoint endpoint)
    {
        if (policies is null)
        {
            return null;
        }

        IReadOnlyList<AuthorizeFilter> filters = endpoint.Metadata.GetOrderedMetadata<AuthorizeFilter>();
        AuthorizationPolicy? policy = await AuthorizationPolicy.CombineAsync(
            policies,
            [.. endpoint.Metadata.GetOrderedMetadata<IAuthorizeData>(), .. filters.SelectMany(filter => filter.AuthorizeData ?? [])],
            [.. endpoint.Metadata.GetOrderedMetadata<AuthorizationPolicy>(), .. filters.Select(filter => filter.Policy).OfType<AuthorizationPolicy>()]);
        if (policies.AllowsCachingPolicies)
        {
            _cache.AddOrUpdate(endpoint, new(policy));
        }

        return policy;
    }
}

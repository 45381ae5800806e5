using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;

namespace Dispatch;

/// <summary>Refuses a request that a browser sent from another site. Other clients send neither header.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SameOriginAttribute : Attribute, IAuthorizationFilter
{
    public void OnAuthorization(AuthorizationFilterContext context)
    {
        HttpRequest request = context.HttpContext.Request;
        if ((string?)request.Headers["Sec-Fetch-Site"] is not (null or "same-origin" or "none")
            || ((string?)request.Headers.Origin is { } origin && origin != $"{request.Scheme}://{request.Host}"))
        {
            context.Result = new StatusCodeResult(StatusCodes.Status403Forbidden);
        }
    }
}

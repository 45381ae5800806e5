using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Answers a refusal. The client learns the rule's Because text and nothing else.</summary>
internal static class RefusalResponse
{
    public static async Task WriteAsync(HttpContext context, AccessDeniedException refusal)
    {
        // Earlier middleware may have set security headers, so only what describes the abandoned response goes.
        context.Response.ContentLength = null;
        context.Response.ContentType = null;
        context.Response.Headers.Location = default;
        if (refusal.IsAnonymous)
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            if (context.RequestServices.GetService<IAuthenticationSchemeProvider>() is { } schemes && await schemes.GetDefaultChallengeSchemeAsync() is not null)
            {
                await context.ChallengeAsync();
            }
        }
        else if (refusal.IsHidden)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
        }
        else
        {
            await Results.Problem(refusal.Reason, statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
        }
    }
}

using Microsoft.AspNetCore.Http;

namespace Behalf;

internal sealed class ActorMiddleware(RequestDelegate next, ClaimsMapping claims, ActorLoader loader, ActorTelemetry telemetry)
{
    public async Task InvokeAsync(HttpContext context)
    {
        // A user who no longer resolves is a visitor, and so can still reach the sign-in page.
        IActor? actor = context.User.Identities.Any(identity => identity.IsAuthenticated) && claims.Map(context.User) is { } key
            ? await loader.LoadAsync(key, context.RequestAborted)
            : null;
        using IDisposable work = telemetry.BeginWork(
            actor is null ? ActorSnapshot.Nobody.AsAnonymous() : ActorSnapshot.Nobody.As(actor),
            Trail.Empty.Add($"{context.Request.Method} {context.Request.PathBase}{context.Request.Path}"));
        try
        {
            await next(context);
        }
        catch (AccessDeniedException refusal) when (!context.Response.HasStarted)
        {
            await RefusalResponse.WriteAsync(context, refusal);
        }
    }
}

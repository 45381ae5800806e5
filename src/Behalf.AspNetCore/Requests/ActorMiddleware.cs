using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;

namespace Behalf;

/// <summary>Runs the rest of the pipeline as the request's actor.</summary>
internal sealed class ActorMiddleware(
    RequestDelegate next, StaticFileRequests staticFiles, EndpointAuthentication authentication, RequestResolver resolver, ActorTelemetry telemetry)
{
    public async Task InvokeAsync(HttpContext context)
    {
        // An error page that re-executes the pipeline keeps the actor and the trail of the first pass.
        RequestActor? request = RequestActor.Of(context);
        if (request is null)
        {
            if (staticFiles.Includes(context))
            {
                ActorScope.Leave();
                await next(context);
                return;
            }

            request = RequestActor.Begin(context);
            if (!await AdmitAsync(context, request))
            {
                return;
            }

            LongResponses.Watch(context, request);
        }

        using UnitOfWork work = telemetry.BeginWork(request.Actor, request.Trail);
        request.Scope = work.Scope;
        try
        {
            await next(context);
        }
        catch (AccessDeniedException refusal) when (!context.Response.HasStarted)
        {
            await RefusalResponse.WriteAsync(context, refusal);
        }
    }

    private async ValueTask<bool> AdmitAsync(HttpContext context, RequestActor request)
    {
        AuthorizationPolicy? policy = await authentication.AuthenticateAsync(context);
        switch (await resolver.ResolveAsync(context, request))
        {
            case RequestOutcome.RefusedProfile:
                await Results.Problem("That profile is not open to you.", statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(context);
                return false;

            // Their cookie or token would still satisfy [Authorize]. Elsewhere they are a visitor, and so can reach the sign-in page.
            case RequestOutcome.UnknownUser when policy is not null:
                telemetry.Refused("user", "resolve", $"The signed-in user {PlainText.Line(request.User?.User ?? context.User.Identity?.Name ?? "")} does not resolve.");
                await authentication.TurnAwayAsync(context, policy);
                return false;

            default:
                return true;
        }
    }
}

using Behalf.Actors;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Identity.Connections;
using Behalf.AspNetCore.Identity.Passes;
using Behalf.AspNetCore.Identity.Requests;
using Behalf.AspNetCore.Refusals;
using Behalf.Diagnostics;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity;

/// <summary>Runs the rest of the pipeline as the request's actor.</summary>
internal sealed class ActorMiddleware(
    RequestDelegate next,
    StaticFileRequests staticFiles,
    EndpointAuthentication authentication,
    RequestResolver resolver,
    ActorTelemetry telemetry)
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

        // The passes are those of the endpoint that runs now, which for an error page is another.
        ActorSnapshot actor = EndpointPass.HoldAll(context, request.Actor.With(request.Trail, logger: null));
        using UnitOfWork work = telemetry.BeginWork(actor, actor.Steps);
        request.Scope = work.Scope;
        await next(context);
    }

    private async ValueTask<bool> AdmitAsync(HttpContext context, RequestActor request)
    {
        bool needsUser = await authentication.AuthenticateAsync(context);
        switch (await resolver.ResolveAsync(context, request))
        {
            case RequestOutcome.RefusedProfile:
                await RefusalResponse.WriteAsync(
                    context, new Refusal("The route or a header names a profile that is not the user's.")
                    {
                        Reason = "That profile is not open to you.",
                        IsAnonymous = false,
                        IsQuiet = true,
                    });
                return false;

            case RequestOutcome.EndedImpersonation:
                await RefusalResponse.WriteAsync(
                    context, new Refusal("The write was meant as another user, whom this one may no longer act as.")
                    {
                        Reason = "You are no longer acting as that user, so nothing was changed.",
                        IsAnonymous = false,
                    });
                return false;

            // Their cookie or token would still satisfy [Authorize]. Elsewhere they are a visitor, and so can reach the
            // sign-in page.
            case RequestOutcome.UnknownUser when needsUser
                && !EndpointMetadata.AllowsUserWithoutActor(context.GetEndpoint()):
                string? user = request.User?.User ?? context.User.Identity?.Name;
                string cause = $"The signed-in user {user} does not resolve.";
                telemetry.Refused("user", "resolve", cause);
                await RefusalResponse.WriteAsync(context, new Refusal(cause) { IsAnonymous = true, IsQuiet = true });
                return false;

            default:
                return true;
        }
    }
}

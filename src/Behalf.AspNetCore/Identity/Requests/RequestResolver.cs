using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Identity.Impersonation;
using Behalf.AspNetCore.Identity.Profiles;
using Behalf.Resolving;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Identity.Requests;

/// <summary>Turns the request's principal and its choice of profile into an actor.</summary>
internal sealed class RequestResolver(
    ClaimsMapping claims, ActorLoader loader, ProfileChoices? profiles = null, Impersonations? impersonations = null)
{
    public async ValueTask<RequestOutcome> ResolveAsync(HttpContext context, RequestActor request)
    {
        string? profile = profiles?.Requested(context);
        if (context.User.Claims.OfType<StampClaim>().FirstOrDefault() is { } service)
        {
            return await ResolveTokenAsync(context, request, service.Stamp, profile);
        }

        ActorKey? user = context.User.IsSignedIn() ? claims.Map(context.User) : null;
        (request.RealUser, request.User) = (user, user);
        if (impersonations?.Remembered(context, user) is { } other)
        {
            if (await impersonations.LoadAsync(context, user!, other) is { } impersonated)
            {
                request.User = other;
                return Admit(request, await InChosenProfileAsync(context, other, profile, impersonated), profile);
            }

            // A write that was meant as the other user must not be made as the real one.
            impersonations.Stop(context);
            if (context.Request.IsWrite())
            {
                return RequestOutcome.EndedImpersonation;
            }
        }

        return user is null
            ? RequestOutcome.Resolved
            : Admit(request, await InChosenProfileAsync(context, user, profile, inDefaultProfile: null), profile);
    }

    private static RequestOutcome Admit(RequestActor request, IActor? actor, string? profile)
    {
        if (actor is null)
        {
            return profile is null ? RequestOutcome.UnknownUser : RequestOutcome.RefusedProfile;
        }

        request.Actor = request.Actor.As(actor);
        return RequestOutcome.Resolved;
    }

    /// <summary>
    /// The user in the profile that the request names, or else in the cookie's, or else in the default one.
    /// </summary>
    private async ValueTask<IActor?> InChosenProfileAsync(
        HttpContext context, ActorKey user, string? profile, IActor? inDefaultProfile)
    {
        if (profile is not null)
        {
            return await profiles!.ChooseAsync(context, user, profile);
        }

        IActor? remembered = profiles is null ? null : await profiles.RememberedAsync(context, user);
        return remembered ?? inDefaultProfile ?? await loader.LoadAsync(user, context.RequestAborted);
    }

    private async ValueTask<RequestOutcome> ResolveTokenAsync(
        HttpContext context, RequestActor request, ActorStamp stamp, string? profile)
    {
        // The caller signed one profile, and the rest of the request is not signed.
        if (profile is not null
            && stamp.Key is { } key
            && !profile.Equals(key.Profile, StringComparison.OrdinalIgnoreCase))
        {
            profiles!.Refused(key, profile);
            return RequestOutcome.RefusedProfile;
        }

        if (await loader.RestoreAsync(stamp, KeyOrigin.Elsewhere, context.RequestAborted) is not { } actor)
        {
            return RequestOutcome.UnknownUser;
        }

        request.Actor = actor;
        return RequestOutcome.Resolved;
    }
}

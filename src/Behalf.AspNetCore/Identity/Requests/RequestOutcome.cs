namespace Behalf.AspNetCore.Identity.Requests;

internal enum RequestOutcome
{
    Resolved,

    /// <summary>Someone is signed in whom the resolver does not know.</summary>
    UnknownUser,

    /// <summary>The route or a header names a profile that is not the user's.</summary>
    RefusedProfile,

    /// <summary>A write comes from someone who was impersonating a user, and no longer may.</summary>
    EndedImpersonation,
}

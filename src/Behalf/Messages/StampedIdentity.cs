using System.Security.Claims;

namespace Behalf;

/// <summary>The identity of a validated service token, until a claims transformation rebuilds it.</summary>
internal sealed class StampedIdentity(IEnumerable<Claim> claims, string? authenticationType, string nameType, string? roleType)
    : ClaimsIdentity(claims, authenticationType, nameType, roleType)
{
    public ActorStamp Stamp => Claims.OfType<StampClaim>().First().Stamp;
}

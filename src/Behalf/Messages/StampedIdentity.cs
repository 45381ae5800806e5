using System.Security.Claims;

namespace Behalf;

/// <summary>The identity of a validated service token. It is a type and not a claim, because any identity provider can issue a claim.</summary>
internal sealed class StampedIdentity(ActorStamp stamp, IEnumerable<Claim> claims, string? authenticationType)
    : ClaimsIdentity(claims, authenticationType, "sub", null)
{
    public ActorStamp Stamp => stamp;

    public override ClaimsIdentity Clone() => new StampedIdentity(stamp, Claims, AuthenticationType);
}

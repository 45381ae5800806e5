using System.Text.Json.Serialization;

namespace Behalf;

/// <summary>Names an actor. It is all that travels to jobs and other services, and all that history keeps.</summary>
/// <param name="User">The user's stable identifier.</param>
/// <param name="Profile">The profile that the user acts in, or <see langword="null"/> for the default one.</param>
/// <param name="Tenant">The tenant that the user acts in, where the app has tenants.</param>
public sealed record ActorKey(string User, string? Profile = null, string? Tenant = null)
{
    /// <summary>
    /// The user who is really at the keyboard, where one acts as another. The resolver decides whether they may, and
    /// must answer with the same impersonator.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Impersonator { get; init; }
}

namespace Behalf;

/// <summary>Default values for the scheme that accepts actors from other services.</summary>
public static class ActorTokenDefaults
{
    /// <summary>The name of the authentication scheme.</summary>
    public const string AuthenticationScheme = "Behalf";
}

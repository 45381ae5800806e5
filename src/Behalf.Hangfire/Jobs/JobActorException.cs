namespace Behalf;

/// <summary>A job cannot run as its actor, and trying again would not help.</summary>
internal sealed class JobActorException(string message) : Exception(message);

using Behalf.Text;

namespace Behalf;

/// <summary>
/// A job or a message cannot run as its actor, who is gone or whose stamp is unreadable. Trying again would not help.
/// </summary>
public sealed class UnresolvedActorException : Exception
{
    internal UnresolvedActorException(string message, ActorKey? key = null)
        : base(message) => Key = key;

    /// <summary>The key that no longer resolves, or <see langword="null"/> if none could be read.</summary>
    public ActorKey? Key { get; }

    internal static UnresolvedActorException Gone(ActorKey key) => new(
        $"The actor {PlainText.Line(key.User)}{Part("profile", key.Profile)}{Part("tenant", key.Tenant)} "
        + "no longer resolves, or the resolver answered with another profile, tenant or impersonator. "
        + "Restore the user and queue the work again, or delete it.",
        key);

    internal static UnresolvedActorException Unreadable() =>
        new("The actor stamp is damaged, or names no actor that this release knows. "
            + "Create the job or the message again.");

    private static string Part(string name, string? value) =>
        value is null ? "" : $" in the {name} {PlainText.Line(value)}";
}

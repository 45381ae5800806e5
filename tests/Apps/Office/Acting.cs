namespace Behalf.TestApps.Office;

/// <summary>The current scope as text that a response, a job or a page can report.</summary>
public static class Acting
{
    /// <summary>Such as "nobody", "clerk-a" or "owner/south". A boss ends in an exclamation mark.</summary>
    public static string Who => Current.ActorOrNull<Member>() is { } me
        ? string.Join('/', new[] { me.Key.User, me.Key.Profile, me.Key.Tenant }.OfType<string>()) + (me.IsBoss ? "!" : "")
            + (me.Key.Impersonator is { } real ? $" by {real}" : "")
        : Current.State == ActorState.Anonymous ? "anonymous" : Current.Capture().ToString();

    public static string WhoAndTrail => $"{Who}: {string.Join(" > ", Current.Trail)}";
}

using System.Collections;
using System.Diagnostics;
using Behalf.Text;

namespace Behalf.Diagnostics;

/// <summary>
/// The actor as the name-value pairs of a log scope or an activity, formatted only when something reads them.
/// </summary>
internal sealed class ActorTags(ActorSnapshot actor) : IEnumerable<KeyValuePair<string, object?>>
{
    public IEnumerator<KeyValuePair<string, object?>> GetEnumerator() =>
        All().Where(tag => tag.Value is not null).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>
    /// A null value removes the tag, so that an activity which spans two actors keeps nothing of the first.
    /// </summary>
    public void WriteTo(Activity activity)
    {
        foreach ((string name, object? value) in All())
        {
            activity.SetTag(name, value);
        }
    }

    public override string ToString() => $"Actor:{PlainText.Line(actor.ToString())}";

    private static KeyValuePair<string, object?> Tag(string name, string? value) =>
        new(name, value is null ? null : PlainText.Line(value));

    private KeyValuePair<string, object?>[] All() =>
    [
        Tag("behalf.state", actor.State.ToString()),
        Tag("behalf.user", actor.Actor?.Key.User),
        Tag("behalf.profile", actor.Actor?.Key.Profile),
        Tag("behalf.tenant", actor.Actor?.Key.Tenant),
        Tag("behalf.impersonator", (actor.Actor?.Key ?? actor.Origin)?.Impersonator),
        Tag("behalf.system_reason", actor.SystemReason),
        Tag("behalf.origin", actor.Origin?.User),
    ];
}

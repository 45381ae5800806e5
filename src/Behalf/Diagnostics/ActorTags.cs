using System.Collections;

namespace Behalf;

/// <summary>The actor as the name-value pairs of a log scope or an activity, formatted only when something reads them.</summary>
internal sealed class ActorTags(ActorSnapshot actor) : IEnumerable<KeyValuePair<string, object?>>
{
    public IEnumerator<KeyValuePair<string, object?>> GetEnumerator()
    {
        ActorKey? key = actor.Actor?.Key;
        (string Name, string? Value)[] tags =
        [
            ("behalf.state", actor.State.ToString()),
            ("behalf.user", key?.User),
            ("behalf.profile", key?.Profile),
            ("behalf.tenant", key?.Tenant),
            ("behalf.system_reason", actor.SystemReason),
        ];
        foreach ((string name, string? value) in tags)
        {
            if (value is not null)
            {
                yield return new(name, PlainText.Line(value));
            }
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override string ToString() => $"Actor:{PlainText.Line(actor.ToString())}";
}

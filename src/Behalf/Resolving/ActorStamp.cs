using System.Text.Json;
using System.Text.Json.Serialization;

namespace Behalf.Resolving;

/// <summary>
/// Whom work runs as, in the form that leaves the process. Jobs, message headers and tokens all store this one format.
/// </summary>
internal sealed record ActorStamp(
    int Version, string State, ActorKey? Key, string? Reason, IReadOnlyList<string?>? Trail)
{
    /// <summary>
    /// The state of an actor who has an impersonator. A reader of version 1 would overlook the impersonator, and this
    /// makes it refuse the stamp instead.
    /// </summary>
    public const string Impersonated = "Impersonated";

    /// <summary>For system, the actor in whose work the stamp was made.</summary>
    public ActorKey? Origin { get; init; }

    /// <summary>The stamp of a snapshot. Nobody has none.</summary>
    public static ActorStamp? Of(ActorSnapshot actor) => actor.State switch
    {
        ActorState.Nobody => null,
        ActorState.Actor => OfActor(actor.Actor!.Key) with { Trail = actor.Trail },
        ActorState.System => OfSystem(actor.SystemReason!, actor.Origin) with { Trail = actor.Trail },
        _ => new(Version: 1, nameof(ActorState.Anonymous), null, null, actor.Trail),
    };

    /// <summary>A stamp has the lowest version that can hold it.</summary>
    public static ActorStamp OfActor(ActorKey key) => key.Impersonator is null
        ? new(Version: 1, nameof(ActorState.Actor), key, null, null)
        : new(Version: 2, Impersonated, key, null, null);

    public static ActorStamp OfSystem(string reason, ActorKey? origin = null) =>
        new(Version: origin is null ? 1 : 2, nameof(ActorState.System), null, reason, null) { Origin = origin };

    /// <exception cref="UnresolvedActorException">The text is not a stamp.</exception>
    public static ActorStamp Parse(string json)
    {
        try
        {
            return (JsonSerializer.Deserialize(json, StampJson.Default.ActorStamp)
                ?? throw UnresolvedActorException.Unreadable()).Checked();
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            throw UnresolvedActorException.Unreadable();
        }
    }

    /// <exception cref="UnresolvedActorException">
    /// The stamp lacks what its state needs, or says two things at once.
    /// </exception>
    public ActorStamp Checked() => this switch
    {
        { State: nameof(ActorState.Actor), Key.User.Length: > 0 } => this,
        { State: Impersonated, Key: { User.Length: > 0, Impersonator: not null } } => this,
        { State: nameof(ActorState.System), Key: null, Origin: null or { User.Length: > 0 } }
            when !string.IsNullOrWhiteSpace(Reason) => this,
        { State: nameof(ActorState.Anonymous), Key: null } => this,
        _ => throw UnresolvedActorException.Unreadable(),
    };

    /// <summary>One line of printable ASCII, so that any header can hold it.</summary>
    public string ToJson() => JsonSerializer.Serialize(this, StampJson.Default.ActorStamp);

    public ActorStamp Then(string step) => this with { Trail = [.. Trail ?? [], step] };
}

[JsonSerializable(typeof(ActorStamp))]
[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
internal sealed partial class StampJson : JsonSerializerContext;

using System.Text.Json;
using System.Text.Json.Serialization;

namespace Behalf;

/// <summary>Whom a job runs as. It is a stored format: the job parameter <c>Behalf</c>, a JSON string.</summary>
internal sealed record JobStamp(int Version, string State, ActorKey? Key, string? Reason, IReadOnlyList<string?>? Trail)
{
    public const string Parameter = "Behalf";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    public static string Write(ActorSnapshot actor) =>
        JsonSerializer.Serialize(new JobStamp(1, actor.State.ToString(), actor.Actor?.Key, actor.SystemReason, actor.Trail), Json);

    public static JobStamp? Read(string? text)
    {
        try
        {
            return text is null ? null : JsonSerializer.Deserialize<JobStamp>(text, Json);
        }
        catch (JsonException)
        {
            throw new JobActorException("The job's actor stamp is damaged. Enqueue the job again.");
        }
    }
}

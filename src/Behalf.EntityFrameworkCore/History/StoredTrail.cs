using System.Text.Json;
using System.Text.Json.Serialization;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>What an entry's <c>Trail</c> column holds. It is a stored format.</summary>
/// <remarks>
/// In version 1 it is a JSON array of the steps. In version 2, the array's last text is JSON itself, and says who else
/// was there. A reader of version 1 takes that for one more step.
/// </remarks>
internal sealed record StoredTrail(IReadOnlyList<string> Steps, string? Impersonator, ActorKey? Origin)
{
    private static readonly JsonSerializerOptions Compact =
        new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <summary>The lowest version that can hold it.</summary>
    public int Version => Impersonator is null && Origin is null ? 1 : 2;

    public static StoredTrail Of(ActorSnapshot actor) => new(actor.Trail, actor.Actor?.Key.Impersonator, actor.Origin);

    public static StoredTrail Of(HistoryRecord record)
    {
        string[] texts = JsonSerializer.Deserialize<string[]>(record.Trail)!;
        if (record.Version < 2 || texts is not [.. var steps, ['{', ..] last])
        {
            return new(texts, Impersonator: null, Origin: null);
        }

        Others others = JsonSerializer.Deserialize<Others>(last, Compact)!;
        return new(steps, others.Impersonator, others.Origin);
    }

    public string ToText() => JsonSerializer.Serialize<IEnumerable<string>>(
        Version == 1 ? Steps : Steps.Append(JsonSerializer.Serialize(new Others(Impersonator, Origin), Compact)));

    private sealed record Others(string? Impersonator, ActorKey? Origin);
}

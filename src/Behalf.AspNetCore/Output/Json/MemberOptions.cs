using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Behalf.AspNetCore.Output.Json;

/// <summary>The options with which one member's value is read or written by itself.</summary>
internal static class MemberOptions
{
    // New options must work out every contract again.
    private static readonly ConditionalWeakTable<JsonPropertyInfo, JsonSerializerOptions> WithConverter = [];

    /// <summary>Those of its contract, with the member's own converter first.</summary>
    public static JsonSerializerOptions Of(JsonPropertyInfo member) =>
        member.CustomConverter is null ? member.Options : WithConverter.GetValue(member, CopyFor);

    private static JsonSerializerOptions CopyFor(JsonPropertyInfo member)
    {
        var copy = new JsonSerializerOptions(member.Options);
        copy.Converters.Insert(0, member.CustomConverter!);
        return copy;
    }
}

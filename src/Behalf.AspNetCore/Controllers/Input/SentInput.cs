using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>What a write sent for one row: the fields of a form, or else a JSON object.</summary>
/// <param name="Form">The form, or null for JSON.</param>
/// <param name="Json">The object.</param>
/// <param name="Shown">The stored row as the actor gets it from a GET. It is undefined for a new row.</param>
internal sealed record SentInput(IFormCollection? Form, JsonElement Json, Lazy<JsonElement> Shown)
{
    /// <summary>Whether the client sends back an object that it has read, with members that it cannot set.</summary>
    public bool IsCopy { get; init; }

    /// <summary>What goes before the name of each field in the model state.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>The members that someone else reads: relations, and an item's key.</summary>
    public string[] ReadElsewhere { get; init; } = [];

    public static async Task<SentInput> ReadAsync(HttpRequest request, Func<JsonElement> shown)
    {
        if (await RequestBody.FormAsync(request) is { } form)
        {
            return new(form, default, new(shown));
        }

        JsonElement json = await RequestBody.JsonAsync(request);
        return new(null, json, new(shown))
        {
            IsCopy = HttpMethods.IsPut(request.Method) || MemberOf(json, "id").ValueKind != JsonValueKind.Undefined,
        };
    }

    public static bool Same(string one, string other) => one.Equals(other, StringComparison.OrdinalIgnoreCase);

    /// <summary>The member at a dotted path, in any letter case. It is undefined if there is none.</summary>
    public static JsonElement MemberOf(JsonElement owner, string path)
    {
        foreach (string name in path.Split('.'))
        {
            owner = owner.ValueKind == JsonValueKind.Object
                ? owner.EnumerateObject().FirstOrDefault(member => Same(TextValues.Tidy(member.Name), name)).Value
                : default;
        }

        return owner;
    }

    public static bool IsSame(JsonElement sent, JsonElement shown)
    {
        try
        {
            return shown.ValueKind != JsonValueKind.Undefined && JsonElement.DeepEquals(shown, sent);
        }
        catch (Exception failure) when (failure is InvalidOperationException or ArgumentException)
        {
            // Half a surrogate pair, or an exponent too large to compare.
            return false;
        }
    }

    /// <summary>Whether a GET gives this very value for the member.</summary>
    public bool Repeats(string path, JsonElement value) => IsSame(value, MemberOf(Shown.Value, path));
}

using System.Globalization;
using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>Tells which stored part each sent one means.</summary>
internal sealed class PartMatcher(Relation relation, List<object> stored, JsonSerializerOptions json)
{
    /// <summary>The place of a part that is new.</summary>
    public const int New = -1;

    /// <summary>
    /// The place of a part whose key names none of this row's, be it missing, hidden or another row's.
    /// </summary>
    public const int Unknown = -2;

    /// <summary>For each sent part, its place among the stored ones.</summary>
    /// <param name="sent">The parts.</param>
    /// <param name="shown">The stored parts as a GET gives them.</param>
    public int[] Match(SentPart[] sent, Func<int, JsonElement> shown)
    {
        if (relation.Key.Length > 0)
        {
            Dictionary<string, int> places =
                stored.Index().ToDictionary(part => relation.KeyOf(part.Item), part => part.Index);
            return Array.ConvertAll(sent, part => ByKey(part, places));
        }

        return sent is [{ Form: null }, ..]
            ? ByValues(sent, shown)
            : Array.ConvertAll(sent, part => part.Place < stored.Count ? part.Place.Value : New);
    }

    private static bool IsCopyOf(JsonElement sent, JsonElement shown) =>
        sent.EnumerateObject().Any()
        && sent.EnumerateObject().All(member => SentInput.IsSame(member.Value, SentInput.MemberOf(shown, member.Name)));

    // Removing an item from an array moves the later ones. So unchanged items are found first, and the rest are taken
    // for changed only if there are as many as before.
    private int[] ByValues(SentPart[] sent, Func<int, JsonElement> shown)
    {
        List<int> unmatched = [.. Enumerable.Range(0, stored.Count)];
        int[] places = new int[sent.Length];
        for (int i = 0; i < sent.Length; i++)
        {
            places[i] = unmatched.FirstOrDefault(place => IsCopyOf(sent[i].Json, shown(place)), New);
            unmatched.Remove(places[i]);
        }

        int[] rest = [.. Enumerable.Range(0, sent.Length).Where(i => places[i] == New)];
        if (rest.Length == unmatched.Count)
        {
            rest.Zip(unmatched).ToList().ForEach(pair => places[pair.First] = pair.Second);
        }

        return places;
    }

    private int ByKey(SentPart part, Dictionary<string, int> places)
    {
        object?[] key = [.. relation.Key.Select(member => KeyIn(part, member))];
        if (places.TryGetValue(
            string.Join('\n', key.Select(value => FormText.Exact(value, CultureInfo.InvariantCulture))), out int place))
        {
            return place;
        }

        // A new part may bring a key that is among its fields, but not one that is generated.
        bool namesGeneratedKey = relation.Key.Zip(key).Any(pair =>
            pair.Second is not null
            && !Equals(pair.Second, relation.ItemType.GetProperty(pair.First.Path).Sentinel)
            && !relation.Item!.Fields.Any(field => field.Path == pair.First.Path));
        return namesGeneratedKey ? Unknown : New;
    }

    /// <summary>The value, the text if it is malformed, or null if none was sent.</summary>
    private object? KeyIn(SentPart part, MemberPath member)
    {
        if (part.Form is { } form)
        {
            string text = form[member.Path].FirstOrDefault() ?? "";
            var control = new FormText(
                Metadata.GetMetadataForType(member.Type), form[FormText.InvariantNames].Contains(member.Path), null);
            return TextValues.Tidy(text).Length == 0 ? null : control.Parse(member.Type, text) ?? text;
        }

        JsonElement value = SentInput.MemberOf(part.Json, JsonNames.Of(json, relation.ItemType.ClrType, member.Path));
        return value.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null
            ? null
            : JsonReader.Read(member.Type, value, json).Value ?? value.GetRawText();
    }

    private static Microsoft.AspNetCore.Mvc.ModelBinding.EmptyModelMetadataProvider Metadata { get; } = new();
}

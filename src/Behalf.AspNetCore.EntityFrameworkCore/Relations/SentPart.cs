using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Behalf.AspNetCore.Controllers.Input;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>What was sent for one item of a list of parts.</summary>
/// <param name="Form">Its fields, without the list's name and its index, or null for JSON.</param>
/// <param name="Json">Its object.</param>
/// <param name="Place">Its index in the form or the array.</param>
internal sealed partial record SentPart(IFormCollection? Form, JsonElement Json, int? Place)
{
    public bool IsToBeRemoved =>
        (Form?[Relation.RemoveField].ToArray() ?? [SentInput.MemberOf(Json, Relation.RemoveField).ToString()])
            .Any(text => TextValues.Parse(typeof(bool), text ?? "", CultureInfo.InvariantCulture) is true);

    /// <summary>Whether it is a spare row of a form, in which nothing was typed or ticked.</summary>
    public bool IsBlank => Form?.All(entry =>
        entry.Key == FormText.InvariantNames
        || entry.Key.EndsWith(FormText.ShownSuffix, StringComparison.Ordinal)
        || entry.Value.All(text => TextValues.Tidy(text) is "" or "false")) == true;

    /// <summary>Whether the name is that of an item's field, as <c>Lines[0].Quantity</c> is.</summary>
    public static bool IsItemField(string key) => ItemField().IsMatch(TextValues.Tidy(key));

    public static SentPart[] In(IFormCollection form, IEnumerable<string> keys)
    {
        HashSet<string?> invariant = [.. form[FormText.InvariantNames]];
        IEnumerable<SentPart> parts = keys
            .Select(key => (Key: key, Name: ItemField().Match(TextValues.Tidy(key))))
            .Where(each => each.Name.Success)
            .GroupBy(
                each => each.Name.Groups["index"].Value, each => (each.Key, Field: each.Name.Groups["field"].Value))
            .Select(item =>
            {
                Dictionary<string, StringValues> fields = item
                    .GroupBy(each => each.Field, StringComparer.OrdinalIgnoreCase)
                    .ToDictionary(
                        field => field.Key,
                        field => new StringValues([.. field.SelectMany(each => form[each.Key])]),
                        StringComparer.OrdinalIgnoreCase);
                fields[FormText.InvariantNames] =
                    item.Where(each => invariant.Contains(each.Key)).Select(each => each.Field).ToArray();
                bool isNumbered = int.TryParse(
                    item.Key, NumberStyles.None, CultureInfo.InvariantCulture, out int place);
                return new SentPart(new FormCollection(fields), default, isNumbered ? place : null);
            });
        return [.. parts.OrderBy(part => part.Place ?? int.MaxValue)];
    }

    [GeneratedRegex(@"^\w+\[(?<index>[^\]]+)\]\.(?<field>.+)$")]
    private static partial Regex ItemField();
}

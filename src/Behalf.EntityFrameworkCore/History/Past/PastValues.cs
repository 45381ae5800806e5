using System.Text.Json.Nodes;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// The known values of a row, or of one item of an owned collection, by path. A collection's value is its items'
/// values.
/// </summary>
internal sealed class PastValues
{
    private readonly Dictionary<string, (string? Text, object? Value)> _known = [];

    public bool Knows(string path) => _known.ContainsKey(path);

    public object? ValueOf(string path) => _known[path].Value;

    public string? TextOf(string path) => _known[path].Text;

    /// <summary>Whether a member is known to have been there.</summary>
    public bool HasAnythingIn(string member) =>
        _known.Any(field => field.Value.Text is not null && FieldPath.Contains(member, field.Key));

    /// <summary>
    /// Whether the member that holds a field is known to have been there. A required one is there with its own holder.
    /// </summary>
    public bool HadHolderOf(EmbeddedField field)
    {
        int depth = field.Steps.Count - 1;
        while (depth > 0 && Members.IsRequired(field.Steps[depth - 1]))
        {
            depth--;
        }

        return depth == 0 || HasAnythingIn(string.Join('.', field.Steps.Take(depth).Select(step => step.Name)));
    }

    public void Add(string path, string? text, object? value) => _known[path] = (text, value);

    /// <summary>Adds a field, unless its text is nothing that the field could hold now.</summary>
    public void TryAdd(string path, IPropertyBase member, string? text, bool isEmbedded, Dialect dialect)
    {
        if (member is not IProperty property)
        {
            object? value = member.IsCollection ? ItemsIn(text, MappedPath.TypeOf(member), dialect) : text;
            if (value is not null || !member.IsCollection)
            {
                Add(path, text, value);
            }
        }
        else if (text is null)
        {
            // An embedded value is null also where the member that holds it is missing.
            if (property.IsNullable || isEmbedded)
            {
                Add(path, text: null, value: null);
            }
        }
        else if (new RecordedText(property, dialect, isEmbedded).TryRead(text, out object? value))
        {
            Add(path, text, value);
        }
    }

    /// <summary>Forgets each required value that is null in a member that was there. Its column came later.</summary>
    public void ForgetMissing(IEnumerable<EmbeddedField> fields)
    {
        foreach (EmbeddedField field in fields.Where(field => field.Member is IProperty { IsNullable: false }))
        {
            if (Knows(field.Path) && TextOf(field.Path) is null && HadHolderOf(field))
            {
                _known.Remove(field.Path);
            }
        }
    }

    /// <summary>Null unless every field of every item can be read, and given to an object.</summary>
    private static List<PastValues>? ItemsIn(string? text, ITypeBase type, Dialect dialect)
    {
        MappedPath[] fields = [.. MappedPath.AllOf(type, isEmbedded: true)];
        List<PastValues> items = [];
        if (text is not (null or ['[', ..]))
        {
            return null;
        }

        foreach (JsonNode? stored in text is null ? [] : JsonNode.Parse(text)!.AsArray())
        {
            var item = new PastValues();
            foreach (MappedPath field in fields)
            {
                if (stored is JsonObject values && values.TryGetPropertyValue(field.Name, out JsonNode? value))
                {
                    string? inner = value is JsonArray nested ? nested.ToJsonString() : (string?)value;
                    item.TryAdd(field.Name, field.Member, inner, isEmbedded: true, dialect);
                }

                // History has no shadow values of the items in a table, so there a null tells nothing.
                if (!item.Knows(field.Name)
                    || (IsLostInObject(field.Member)
                        && (!type.IsMappedToJson() || item.TextOf(field.Name) is not null)))
                {
                    return null;
                }
            }

            items.Add(item);
        }

        return items;
    }

    private static bool IsLostInObject(IPropertyBase member) =>
        member.IsShadowProperty() && member != member.DeclaringType.FindDiscriminatorProperty();
}

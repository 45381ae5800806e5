using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Behalf;

/// <summary>Makes JSON options leave out the fields that the current actor cannot read.</summary>
internal sealed class HiddenJson(FieldVisibility visibility)
{
    private readonly ConditionalWeakTable<JsonSerializerOptions, JsonSerializerOptions> _copies = [];

    public bool Covers(JsonSerializerOptions options) => visibility.Fields.Length == 0 || options.TypeInfoResolver is HidingResolver;

    public void Apply(JsonSerializerOptions options)
    {
        if (!Covers(options))
        {
            options.TypeInfoResolver = new HidingResolver(options, visibility.Fields);
        }
    }

    /// <summary>Options that leave out every field with a rule, for what is written once and read by many.</summary>
    public JsonSerializerOptions ForAnyReader(JsonSerializerOptions options) => visibility.Fields.Length == 0
        ? options
        : new(options) { TypeInfoResolver = new HidingResolver(options, [.. visibility.Fields.Select(field => HiddenField.Always(field.RowType, field.Path))]) };

    /// <summary>The options if they hide fields already, or else a copy that does.</summary>
    public JsonSerializerOptions Covered(JsonSerializerOptions options) => Covers(options) ? options : _copies.GetValue(options, original =>
    {
        var copy = new JsonSerializerOptions(original);
        Apply(copy);
        return copy;
    });
}

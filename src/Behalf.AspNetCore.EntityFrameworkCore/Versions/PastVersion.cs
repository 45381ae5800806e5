using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Output.Json;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Versions;

/// <summary>A <see cref="PastRow{TRow}"/> of a resource, for code that does not know its row type.</summary>
/// <param name="Entry">The entry after which the row was so.</param>
/// <param name="Model">The <see cref="PastRow{TRow}"/>.</param>
/// <param name="Row">Its row.</param>
/// <param name="Type">The type that the row had.</param>
/// <param name="Unknown">The fields whose values in the row mean nothing.</param>
internal sealed record PastVersion(
    long Entry, object Model, object Row, IEntityType Type, IReadOnlyList<string> Unknown)
{
    /// <summary>What an update of the resource may send.</summary>
    public required InputList Input { get; init; }

    public bool Knows(string path) => !Unknown.Any(unknown => FieldPath.Overlap(unknown, path));

    public bool Differs(StoredField field, object now) =>
        Knows(field.Path)
        && Type.ClrType.IsInstanceOfType(now)
        && !field.Property.GetValueComparer().Equals(field.ValueIn(Row), field.ValueIn(now));

    /// <summary>What an update must send to bring the row's permitted fields back to this version.</summary>
    public Dictionary<InputField, object?> ChangesTo(object now) => Input.Fields
        .Where(field => field.Target is not null && !Input.Stamps.Contains(field.Path))
        .Where(field => StoredField.Of(Type).Any(stored => stored.Path == field.Path && Differs(stored, now)))
        .ToDictionary(field => field, field => field.Target!.Get(Row));

    /// <summary>
    /// The stored values that are known, and the names of those that are not. The row is not serialized whole, because
    /// a computed member would make something plausible of an unknown value.
    /// </summary>
    public JsonObject AsJson(JsonSerializerOptions options, ResponseShape shape)
    {
        var (values, unknown) = (new JsonObject(), new JsonArray());
        foreach (StoredField field in StoredField.Of(Type).OrderBy(field => field.Order, StringComparer.Ordinal))
        {
            if (shape.Omits(Type.ClrType, field.Path)
                || JsonNames.Along(options, Type.ClrType, field.Path) is not { } steps)
            {
                continue;
            }

            if (Knows(field.Path))
            {
                Write(values, Row, steps);
            }
            else
            {
                unknown.Add(JsonValue.Create(string.Join('.', steps.Select(step => step.Name))));
            }
        }

        string NameOf(string member) => options.PropertyNamingPolicy?.ConvertName(member) ?? member;
        return new() { [NameOf("Row")] = values, [NameOf("Unknown")] = unknown, [NameOf("Existed")] = true };
    }

    private static void Write(JsonObject json, object owner, List<JsonPropertyInfo> steps)
    {
        JsonPropertyInfo step = steps[0];
        object? value = step.Get!(owner);
        if (steps.Count > 1 && value is not null)
        {
            Write((JsonObject)(json[step.Name] ??= new JsonObject()), value, steps[1..]);
            return;
        }

        json[step.Name] = JsonSerializer.SerializeToNode(value, step.PropertyType, MemberOptions.Of(step));
    }
}

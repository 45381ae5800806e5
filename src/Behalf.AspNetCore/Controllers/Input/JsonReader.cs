using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Behalf.AspNetCore.Output.Json;
using Behalf.Conditions;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Reads the members of a JSON object.</summary>
internal sealed class JsonReader(ControllerBase controller, InputTarget target, SentInput sent)
    : InputReader(controller, target, sent)
{
    private static readonly ConditionalWeakTable<InputField, JsonSerializerOptions> OptionsByField = [];

    /// <summary>One value as the app's options read it or, failing that, as its text reads.</summary>
    public static ReadValue Read(Type type, JsonElement value, JsonSerializerOptions options)
    {
        type = TextValues.Plain(type);
        if (Deserialize(type, value, options) is { } read)
        {
            return new(read);
        }

        string text = value.GetRawText().Trim('"');
        if (value.ValueKind == JsonValueKind.String && type != typeof(string)
            && TextValues.Parse(type, text, CultureInfo.InvariantCulture) is { } parsed)
        {
            return new(parsed);
        }

        return TextValues.ProblemWith(type, text, CultureInfo.InvariantCulture);
    }

    public override Task<Dictionary<InputField, object?>> ReadAsync()
    {
        InputList list = Target.List;
        Read(
            Sent.Json,
            "",
            [
                .. list.Fields.Select(field => (JsonNames.Of(Json, list.Type, field.Path), field)),
                .. list.Fields.Select(field => (field.Path, field)),
            ]);
        return Task.FromResult(Values);
    }

    private static object? Deserialize(Type type, JsonElement value, JsonSerializerOptions options)
    {
        try
        {
            // An enum's name is read here, whichever way the app writes enums.
            if (type.IsEnum && value.ValueKind == JsonValueKind.String)
            {
                string name = value.GetString()!;
                object? choice = TextValues.Parse(type, name, CultureInfo.InvariantCulture);
                if (choice is not null || name.Contains(',', StringComparison.Ordinal))
                {
                    return choice;
                }
            }

            return value.Deserialize(type, options) switch
            {
                DateTime { Kind: DateTimeKind.Local } time => time.ToUniversalTime(),
                DateTime time => DateTime.SpecifyKind(time, DateTimeKind.Utc),
                DateTimeOffset time => DateText.Iso(type, value.ToString()) ?? time,
                { } read when TextValues.IsSound(read) => read,
                _ => null,
            };
        }
        catch (JsonException) when (value.ValueKind == JsonValueKind.Number && !type.IsEnum && type.IsWholeNumber())
        {
            return value.TryGetDecimal(out decimal number) ? NumberText.Whole(type, number, value.GetRawText()) : null;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or FormatException
            or OverflowException or ArgumentException)
        {
            return null;
        }
    }

    private void Read(JsonElement owner, string prefix, (string Name, InputField Field)[] names)
    {
        foreach (JsonProperty member in owner.EnumerateObject().TakeWhile(_ => !Errors.State.HasReachedMaxErrors))
        {
            string name = prefix + TextValues.Tidy(member.Name);
            if (Array.Find(names, known => SentInput.Same(known.Name, name)).Field is { } field && IsOpen(field.Path))
            {
                ReadValue read = Read(field, member.Value);

                // What is stored need not be valid input, such as a number that the enum no longer has.
                bool isStored = read.Problem is not null
                    && field.Target is not null
                    && Sent.Repeats(name, member.Value);
                Take(field, isStored ? new(field.Target!.Get(Target.Row)) : read);
            }
            else if (member.Value.ValueKind == JsonValueKind.Object
                && Array.Exists(names, known => PartialObjects.Inside(known.Name, name) is not null))
            {
                Read(member.Value, $"{name}.", names);
            }
            else if (!IsReadElsewhere(name) && !IsCopied(name, member.Value))
            {
                Refuse(name, member.Value.GetRawText().Trim('"'));
            }
        }
    }

    // A stamp differs after each save, and sending the same copy twice must not fail on that.
    private bool IsCopied(string name, JsonElement value) =>
        Sent.IsCopy
        && (Sent.Repeats(name, value)
            || Target.List.Stamps.Any(stamp => SentInput.Same(JsonNames.Of(Json, Target.Row.GetType(), stamp), name)));

    private ReadValue Read(InputField field, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Null)
        {
            return field.Blank();
        }

        if (field.IsFile)
        {
            return FormReader.NotAFile;
        }

        JsonSerializerOptions options = OptionsByField.GetValue(field, OptionsFor);
        if (field.ItemType is not { } item || field.Source.Type == typeof(byte[]))
        {
            return Read(field.Source.Type, value, options);
        }

        return value.ValueKind == JsonValueKind.Array
            ? field.ListOf([.. value.EnumerateArray().Take(InputField.MaxItems + 1)], each => Read(item, each, options))
            : InputProblem.NotAList;
    }

    private JsonSerializerOptions OptionsFor(InputField field) =>
        JsonNames.Along(Json, Target.List.Type, field.Path) is [.., var member] ? MemberOptions.Of(member) : Json;
}

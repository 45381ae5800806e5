using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Reads the fields and files of a form.</summary>
internal sealed partial class FormReader(ControllerBase controller, InputTarget target, SentInput sent)
    : InputReader(controller, target, sent)
{
    public static readonly InputProblem NotAFile =
        new("{0} must be a file. Send it in a form whose enctype is multipart/form-data.");

    private IFormCollection Form => Sent.Form!;

    /// <summary>The name without spaces around it, and without the index of <c>Tags[0]</c> or <c>Tags[]</c>.</summary>
    public static string ListName(string key) => Index().Replace(TextValues.Tidy(key), "");

    public override async Task<Dictionary<InputField, object?>> ReadAsync()
    {
        foreach (IGrouping<InputField?, string> keys in Form.Keys.GroupBy(FieldOf))
        {
            if (keys.Key is { } field)
            {
                await ReadAsync(field, keys.First(), [.. keys.SelectMany(key => Form[key]).OfType<string>()]);
            }
            else
            {
                keys.Where(IsUnlisted).ToList().ForEach(key => Refuse(TextValues.Tidy(key), Form[key].ToString()));
            }
        }

        foreach (IGrouping<InputField?, IFormFile> files in Form.Files.GroupBy(file => FieldOf(file.Name)))
        {
            // A step of the app's own may read any other file.
            if (files.Key is { TakesFile: true } field)
            {
                Values.Remove(field);
                Take(field, await ReadAsync(field, [.. files]));
            }
            else if (files.Key is { } other && !Target.List.IsBoundByApp)
            {
                Errors.Add(other.Path, new InputProblem("{0} cannot be a file."));
            }
        }

        return Values;
    }

    private static async Task<ReadValue> ReadAsync(InputField field, IFormFile[] files)
    {
        if (field.Source.Type == typeof(IFormFileCollection))
        {
            var all = new FormFileCollection();
            all.AddRange(files);
            return new(all);
        }

        if (field.ItemType == typeof(IFormFile))
        {
            return field.ListOf(files, file => new(file));
        }

        if (files is not [var only])
        {
            return InputProblem.Repeated;
        }

        if (field.IsFile)
        {
            return new(only);
        }

        using var bytes = new MemoryStream();
        await only.CopyToAsync(bytes);
        return new(bytes.ToArray());
    }

    private static ReadValue Parse(Type type, string text, FormText control) => control.Parse(type, text) is { } value
        ? new ReadValue(value)
        : TextValues.ProblemWith(TextValues.Plain(type), TextValues.Tidy(text), control.Culture);

    private static ReadValue Parse(InputField field, string[] texts, FormText control)
    {
        Type type = TextValues.Plain(field.Source.Type);
        string[] filled = [.. texts.Where(text => TextValues.Tidy(text).Length > 0)];
        if (field.ItemType is { } item)
        {
            ReadValue list = field.ListOf(filled, text => Parse(item, text, control));
            return list.Problem is not null && type == typeof(byte[]) && filled is [var base64]
                ? Parse(type, base64, control)
                : list;
        }

        // A ticked checkbox comes with the hidden "false" that stands for an unticked one.
        if (type == typeof(bool) && texts.Length == 2)
        {
            return Parse(type, Array.Find(texts, text => control.Parse(type, text) is not false) ?? texts[0], control);
        }

        // Flags come as a checkbox each.
        if (type.IsDefined(typeof(FlagsAttribute), inherit: false) && (filled.Length > 0 || !field.AllowsNull))
        {
            return Flags(type, [.. filled.Select(text => Parse(type, text, control))]);
        }

        if (texts.Distinct().ToArray() is not [var only])
        {
            return InputProblem.Repeated;
        }

        if (type == typeof(string))
        {
            return new(only.Length == 0 && field.AllowsNull ? null : only);
        }

        return filled.Length == 0 ? field.Blank() : Parse(type, only, control);
    }

    private static ReadValue Flags(Type type, ReadValue[] flags)
    {
        if (Array.Find(flags, flag => flag.Problem is not null).Problem is { } problem)
        {
            return problem;
        }

        Int128 bits = flags.Select(flag => Int128.Parse($"{flag.Value:D}", CultureInfo.InvariantCulture))
            .Aggregate(Int128.Zero, (all, more) => all | more);
        return new(Enum.Parse(type, bits.ToString(CultureInfo.InvariantCulture)));
    }

    [GeneratedRegex(@"\[[0-9]*\]$")]
    private static partial Regex Index();

    private InputField? FieldOf(string key) => Array.Find(
        Target.List.Fields,
        field =>
            SentInput.Same(field.Path, field.ItemType is null && !field.IsFile ? TextValues.Tidy(key) : ListName(key))
                && IsOpen(field.Path));

    // Any name that neither the row nor the input has belongs to the form itself: a button, a token.
    private bool IsUnlisted(string key)
    {
        string name = TextValues.Tidy(key);
        return !name.EndsWith(FormText.ShownSuffix, StringComparison.Ordinal)
            && !IsReadElsewhere(name)
            && Target.Row.GetType().GetProperties().Concat(Target.List.Type.GetProperties())
                .Any(property => SentInput.Same(property.Name, name.Split('.', '[')[0]))
            && !RepeatsUnlisted(key);
    }

    // A hidden or read-only input. Only a value that the actor is shown anyway is compared, so a guess tells nothing.
    private bool RepeatsUnlisted(string key)
    {
        Type type = Target.Row.GetType();
        if (MemberPath.Find(type, key) is not { } member || !InputField.IsValue(member.Type) || !IsOpen(key))
        {
            return false;
        }

        bool isShown = Target.IsNew
            || SentInput.MemberOf(Sent.Shown.Value, JsonNames.Of(Json, type, key)).ValueKind != JsonValueKind.Undefined;
        var field = new InputField(member, member);
        return isShown && Repeats(key, [.. Form[key].OfType<string>()], ControlOf(field, key));
    }

    private FormText ControlOf(InputField field, string key) => new(
        field.MetadataIn(Controller.MetadataProvider),
        Form[FormText.InvariantNames].Contains(key),
        field.Target?.Get(Target.Row));

    private bool Repeats(string key, string[] texts, FormText control) =>
        control.Repeats(texts)
        || (texts is [var only]
            && Form[key + FormText.ShownSuffix] is [{ } shown]
            && control.MeansTheSame(only, shown));

    private async Task ReadAsync(InputField field, string key, string[] texts)
    {
        // A file input in which nothing was chosen arrives as blank text.
        if (field.TakesFile && texts.All(text => text.Length == 0) && (field.IsFile || IsMultipart()))
        {
            return;
        }

        FormText control = ControlOf(field, key);
        ReadValue read = field.Target is not null
            && Repeats(key, texts, control)
            && (!Target.IsNew || texts is not [""])
            ? new(field.Target.Get(Target.Row))
            : await ReadChangeAsync(field, texts, control);
        Remember(field, texts, read);
        Take(field, read);
    }

    private async Task<ReadValue> ReadChangeAsync(InputField field, string[] texts, FormText control)
    {
        if (field.IsFile)
        {
            return NotAFile;
        }

        // The platform has read the parts as UTF-8, and put this character for each byte that was not.
        if (IsMultipart()
            && texts.Any(text => text.Contains('\uFFFD', StringComparison.Ordinal))
            && (field.Target?.Get(Target.Row) as string)?.Contains('\uFFFD', StringComparison.Ordinal) != true)
        {
            throw Charsets.Mismatch();
        }

        return await AppBinders.BindAsync(Controller, field, texts, control.Culture) ?? Parse(field, texts, control);
    }

    private bool IsMultipart() =>
        Controller.Request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true;

    // A form that is shown again takes its values from here. A checkbox throws on any text but true and false.
    private void Remember(InputField field, string[] texts, ReadValue read)
    {
        object? typed = texts is [var only] ? only : texts;
        if (field.Source.Type == typeof(bool) || read.Value is bool)
        {
            typed = read.Value?.ToString();
        }

        Errors.State.SetModelValue(Errors.KeyOf(field.Path), typed, typed as string ?? string.Join(',', texts));
    }
}

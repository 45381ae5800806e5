using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Views.Fields;
using Behalf.Conditions;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Forms;

/// <summary>
/// Chooses the control for each field of one row, and fills it with what was typed or else with what is stored.
/// </summary>
/// <param name="kit">The request's kit.</param>
/// <param name="html">The view's helper.</param>
/// <param name="target">The row, and what may be sent for it.</param>
/// <param name="type">The row's type in the model.</param>
/// <param name="prefix">What goes before each name, for a part.</param>
internal sealed class FieldControls(PageKit kit, IHtmlHelper html, InputTarget target, ITypeBase type, string prefix)
{
    /// <summary>A text that may be longer than this gets several lines.</summary>
    private const int LongText = 255;

    /// <summary>Whether the row is a spare one, which is skipped unless something is typed into it.</summary>
    public bool IsSpare { get; init; }

    public static string[]? TypedFor(ModelStateDictionary state, string name) => state[name] switch
    {
        { RawValue: string[] texts } => texts,
        { AttemptedValue: { } text } => [text],
        _ => null,
    };

    public static string[] ErrorsOf(ModelStateDictionary state, string name) =>
        [.. state[name]?.Errors.Select(error => error.ErrorMessage) ?? []];

    public async Task<Control> OfAsync(InputField field, bool isWritable)
    {
        ModelMetadata about = field.MetadataIn(kit.Service<IModelMetadataProvider>());
        ModelMetadata[] places = field.Target is { } own && own != field.Source
            ? [about, new InputField(own, own).MetadataIn(kit.Service<IModelMetadataProvider>())]
            : [about];
        IProperty? column = Array.Find(StoredField.Of(type), stored => stored.Path == field.Target?.Path)?.Property;
        IForeignKey? key = ShownField.ForeignKeyOf(column);
        object? value = IsSpare ? null : ValueOf(field, key);
        Type plain = TextValues.Plain(field.ItemType ?? field.Source.Type);
        string name = prefix + field.Path;
        var control = new Control(
            name, places.Select(place => place.DisplayName).FirstOrDefault(given => given is not null)
                ?? kit.Names.Of(type.ClrType, field.Path, key), KindOf(field, plain, places, column, value))
        {
            IsMany = field.TakesFile
                ? field.IsFile && field.Source.Type != typeof(Microsoft.AspNetCore.Http.IFormFile)
                : field.ItemType is not null,
            IsDisabled = !isWritable,
            IsRequired = !IsSpare
                && places.SelectMany(place => place.ValidatorMetadata)
                    .OfType<RequiredAttribute>()
                    .Any(rule => !rule.AllowEmptyStrings),
            Step = plain.IsWholeNumber() ? null : "any",
            Placeholder = about.Placeholder,
            Errors = ErrorsOf(html.ViewData.ModelState, name),
        };
        control = control with
        {
            Hint = places.Select(place => place.Description).FirstOrDefault(given => given is not null)
                ?? HintFor(control, value),
            Texts = TypedFor(html.ViewData.ModelState, name) ?? TextsOf(value, control),
        };

        if (isWritable && prefix.Length == 0 && field.Target == field.Source && about.TemplateHint is { } template
            && kit.Values.HasTemplate(html, $"EditorTemplates/{template}"))
        {
            return control with { Kind = Control.Template, EditorTemplate = template };
        }

        return await ChoicesAsync(field, plain, key, value) is { } choices
            ? WithChoices(control, field, plain, choices)
            : WithSpare(control);
    }

    private static string KindOf(InputField field, Type type, ModelMetadata[] places, IProperty? column, object? value)
    {
        string? dataType = places.Select(place => place.DataTypeName).FirstOrDefault(name => name is not null);
        IEnumerable<object> rules = places.SelectMany(place => place.ValidatorMetadata);
        int? longest = column?.GetMaxLength() ?? rules.OfType<StringLengthAttribute>().FirstOrDefault()?.MaximumLength;
        IEnumerable<object?> items = value is IEnumerable list and not (string or byte[])
            ? list.Cast<object?>()
            : [value];
        bool hasLines = items.Any(item => item is string text && text.AsSpan().ContainsAny('\r', '\n'));
        return (dataType, type) switch
        {
            _ when field.TakesFile => "file",
            _ when field.Source.Type == typeof(bool) => Control.Checkbox,
            _ when NumberText.IsNumber(type) =>
                items.All(item => item is null || TextValues.IsSound(item)) ? "number" : "text",
            _ when type == typeof(DateOnly) => "date",
            _ when DateText.IsDate(type) => dataType == nameof(DataType.Date) ? "date" : "datetime-local",
            _ when type == typeof(TimeOnly) => "time",
            (nameof(DataType.Password), _) => "password",
            (nameof(DataType.MultilineText), _) => Control.TextArea,
            _ when hasLines => Control.TextArea,
            (nameof(DataType.EmailAddress), _) => "email",
            (nameof(DataType.PhoneNumber), _) => "tel",
            (nameof(DataType.Url), _) => "url",
            _ => longest > LongText && field.ItemType is null ? Control.TextArea : "text",
        };
    }

    private static string[] TextsOf(object? value, Control control)
    {
        string TextOf(object? item) => (control.Kind, item) switch
        {
            ("file" or "password", _) => "",
            ("date", IFormattable day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            ("datetime-local", IFormattable time) =>
                Short(time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF", CultureInfo.InvariantCulture)),
            ("time", IFormattable time) => Short(time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture)),
            _ => FormText.Exact(item, control.IsInvariant ? CultureInfo.InvariantCulture : CultureInfo.CurrentCulture),
        };
        static string Short(string time) => time.EndsWith(":00", StringComparison.Ordinal) ? time[..^3] : time;
        return value is IEnumerable items and not (string or byte[])
            ? [.. items.Cast<object?>().Select(TextOf)]
            : [TextOf(value)];
    }

    private static Control WithSpare(Control control) => control switch
    {
        { Kind: "file" or "password" } => control with { Texts = [""] },
        { IsMany: true } => control with { Texts = [.. control.Texts.Where(text => text.Length > 0), ""] },
        _ => control with { Texts = [control.Texts.FirstOrDefault() ?? ""] },
    };

    private Control WithChoices(Control control, InputField field, Type type, Choice[] choices)
    {
        bool isFlags = type.IsDefined(typeof(FlagsAttribute), inherit: false);
        string[] chosen = [.. control.Texts
            .SelectMany(text => isFlags ? text.Split(", ").Where(flag => flag != "0") : [text])
            .Where(text => text.Length > 0)];
        bool Means(Choice choice, string text) => choice.Value == text
            || (type != typeof(string) && TextValues.Parse(type, text, CultureInfo.InvariantCulture) is { } value
                && value.Equals(TextValues.Parse(type, choice.Value, CultureInfo.InvariantCulture)));

        // A value that is not on offer stays, so that saving the form does not change it.
        IEnumerable<Choice> others = chosen.Where(text => !choices.Any(choice => Means(choice, text)))
            .Select(text => new Choice(text, NameOfOther(field, text)));
        choices = [.. choices.Concat(others)
            .Select(choice => choice with { IsChosen = chosen.Any(text => Means(choice, text)) })];
        if (control.IsMany || isFlags)
        {
            return control with { Kind = Control.Checkboxes, Choices = choices };
        }

        bool needsBlank = (chosen.Length == 0 || (field.AllowsNull && !control.IsRequired))
            && !choices.Any(choice => choice.Value.Length == 0);
        string blank = field.MetadataIn(kit.Service<IModelMetadataProvider>()).NullDisplayText ?? "–";
        return control with { Kind = Control.Select, Choices = needsBlank ? [new("", blank), .. choices] : choices };
    }

    private string NameOfOther(InputField field, string text) =>
        ShownField.ForeignKeyOf(type.FindProperty(field.Path)) is { } key
        && TextValues.Parse(field.Source.Type, text, CultureInfo.InvariantCulture) is { } value
            ? kit.Related.NameOf(key, value)
            : text;

    private object? ValueOf(InputField field, IForeignKey? key)
    {
        object? value = field.Target is { } member
            ? member.Get(target.Row)
            : field.Source.Get(Framework.MemberPath.Blank(target.List.Type));

        // A new row's year 1 and key 0 mean that nothing has been chosen.
        bool isUnset = (target.IsNew || field.Target is null)
            && (key is not null || value is DateOnly or DateTime or DateTimeOffset)
            && value?.GetType() is { IsValueType: true } held
            && value.Equals(Activator.CreateInstance(held));
        return isUnset ? null : value;
    }

    private string? HintFor(Control control, object? value) => (control.Kind, value) switch
    {
        ("datetime-local", _) =>
            kit.Words["The time is in {0}.", value is DateTimeOffset time ? ShownValues.ZoneOf(time) : "UTC"],
        ("password", _) or ("file", byte[] { Length: > 0 }) when !target.IsNew =>
            kit.Words["Leave this empty to keep what is stored."],
        _ => null,
    };

    private async Task<Choice[]?> ChoicesAsync(InputField field, Type plain, IForeignKey? key, object? value)
    {
        if (PageKit.ChoicesGivenFor(html.ViewData, field.Path) is { } given)
        {
            bool isAmong = given.Any(choice => choice.Value == RelatedRows.TextOf(value));
            await kit.Related.LoadNamesAsync(kit.Provider, isAmong ? [] : [(key, value)]);
            return given;
        }

        if (key is not null)
        {
            return await kit.Related.ChoicesAsync(
                kit.Provider, key.PrincipalEntityType, key.PrincipalKey.Properties[0]);
        }

        return field.Source.Type == typeof(bool) ? null : FixedChoices.Of(plain, kit);
    }
}

using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewEngines;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>
/// Writes a value for people: by the app's display template if it has one, and else in the request's culture.
/// </summary>
internal sealed class ShownValues(Names names, RelatedRows related, AppWords words, ICompositeViewEngine views)
{
    private readonly Dictionary<string, bool> _templates = [];

    private static CultureInfo Culture => CultureInfo.CurrentCulture;

    // Where an app has chosen no culture, 01/02/2026 would be a guess.
    private static string DateFormat =>
        Culture.Name.Length == 0 ? "d MMM yyyy" : Culture.DateTimeFormat.ShortDatePattern;

    public async ValueTask<IHtmlContent> HtmlAsync(IHtmlHelper html, object? value, ShownField? field = null)
    {
        ModelMetadata? about = field?.Metadata;
        if (value is null or "")
        {
            return new HtmlContentBuilder().Append(about?.NullDisplayText ?? "–");
        }

        string?[] templates =
            [about?.TemplateHint, about?.DataTypeName, field?.ForeignKey is null ? value.GetType().Name : null];
        if (Array.Find(templates, name => name is not null
            && HasTemplate(html, $"DisplayTemplates/{name}")) is { } template)
        {
            return await html.PartialAsync($"DisplayTemplates/{template}", value);
        }

        string text = TextOf(value, field);
        return value switch
        {
            Enum => new HtmlContentBuilder()
                .AppendFormat("<span class=\"badge\" data-value=\"{0}\">{1}</span>", value, text),
            DateTime or DateTimeOffset or DateOnly =>
                new HtmlContentBuilder().AppendFormat("<time datetime=\"{0}\">{1}</time>", Machine(value), text),
            _ => new HtmlContentBuilder().Append(text),
        };
    }

    public bool HasTemplate(IHtmlHelper html, string name) => _templates.TryGetValue(name, out bool exists)
        ? exists
        : _templates[name] = views.FindView(html.ViewContext, name, isMainPage: false).Success;

    public string TextOf(object? value, ShownField? field) => value switch
    {
        null => "",
        _ when field?.ForeignKey is { } key => related.NameOf(key, value),
        _ when !IsInCalendar(value) => Machine(value),
        _ when field?.Metadata.DisplayFormatString is { } format
            && field.Metadata.DataTypeName != nameof(DataType.Date) =>
            string.Format(Culture, format, value),
        string text => text,
        decimal number => number.ToString("0.00##########################", Culture),
        bool truth => truth ? words["Yes"] : words["No"],
        Enum choice => names.Of(choice),
        DateOnly day => day.ToString(DateFormat, Culture),
        DateTime time => Moment(time, field, "UTC"),
        DateTimeOffset time => Moment(time.DateTime, field, ZoneOf(time)),
        byte[] bytes => words["{0:N0} bytes", bytes.Length],
        IEnumerable items => string.Join(", ", items.Cast<object?>().Select(item => TextOf(item, null))),
        _ => Convert.ToString(value, Culture) ?? "",
    };

    public static string ZoneOf(DateTimeOffset time) =>
        time.Offset == TimeSpan.Zero ? "UTC" : time.ToString("'UTC'zzz", CultureInfo.InvariantCulture);

    private static string Moment(DateTime time, ShownField? field, string zone) =>
        field?.Metadata.DataTypeName == nameof(DataType.Date)
            ? time.ToString(DateFormat, Culture)
            : $"{time.ToString(DateFormat, Culture)} {time.ToString("t", Culture)} {zone}";

    // Some calendars cover only a few centuries, and throw for any other date.
    private static bool IsInCalendar(object value)
    {
        DateTime? time = value switch
        {
            DateOnly day => day.ToDateTime(TimeOnly.MinValue),
            DateTimeOffset moment => moment.DateTime,
            _ => value as DateTime?,
        };
        Calendar calendar = Culture.DateTimeFormat.Calendar;
        return !(time < calendar.MinSupportedDateTime || time > calendar.MaxSupportedDateTime);
    }

    private static string Machine(object value) => ((IFormattable)value).ToString(
        value switch { DateOnly => "O", DateTime => "yyyy-MM-dd'T'HH:mm:ss'Z'", _ => "yyyy-MM-dd'T'HH:mm:ssK" },
        CultureInfo.InvariantCulture);
}

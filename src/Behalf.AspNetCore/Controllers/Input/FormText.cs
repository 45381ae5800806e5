using System.Collections;
using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using Microsoft.AspNetCore.Mvc.ModelBinding;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Reads the text of one form control. A control often shows less than the value holds, so text that only repeats what
/// was shown gives the present value.
/// </summary>
/// <param name="member">The property that the control is for.</param>
/// <param name="isInvariant">
/// Whether the control is one that a browser sends in no culture, such as a date picker.
/// </param>
/// <param name="present">The value that the form was made from.</param>
internal sealed class FormText(ModelMetadata member, bool isInvariant, object? present)
{
    /// <summary>The field in which MVC's tag helpers list the controls that are sent in no culture.</summary>
    public const string InvariantNames = "__Invariant";

    /// <summary>
    /// Follows a control's name, in the field that holds the text of a value that it cannot show whole.
    /// </summary>
    public const string ShownSuffix = ".__shown";

    public CultureInfo Culture => isInvariant ? CultureInfo.InvariantCulture : CultureInfo.CurrentCulture;

    /// <summary>A text that reads back as exactly this value.</summary>
    public static string Exact(object? value, CultureInfo culture) => value switch
    {
        DateOnly day => day.ToString("O", culture),
        TimeOnly time => time.ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
        DateTimeOffset time => time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", CultureInfo.InvariantCulture),
        byte[] bytes => Convert.ToBase64String(bytes),
        null or IConvertible or IFormattable => Convert.ToString(value, culture) ?? "",
        _ => TypeDescriptor.GetConverter(value).ConvertToString(null, culture, value) ?? "",
    };

    /// <summary>The value, or null if the text is not one of this type.</summary>
    public object? Parse(Type type, string text)
    {
        type = TextValues.Plain(type);
        if (type == typeof(string))
        {
            return text;
        }

        text = TextValues.Tidy(text);
        if (DateText.IsDate(type))
        {
            return Date(type, text);
        }

        return TextValues.Parse(type, text, Culture)
            ?? (NumberText.IsNumber(type) ? FormattedNumber(type, text) : null);
    }

    /// <summary>Whether the texts stand for the present value, as far as a form can show it.</summary>
    public bool Repeats(string[] texts)
    {
        if (present is IEnumerable items and not (string or byte[]))
        {
            object?[] shown = [.. items.Cast<object?>().Where(item => TextValues.Tidy(item?.ToString()).Length > 0)];
            string[] sent = [.. texts.Where(text => TextValues.Tidy(text).Length > 0)];
            return shown.Length == sent.Length && shown.Zip(sent).All(pair => Repeats(pair.Second, pair.First));
        }

        return texts is [var only] && Repeats(only, present);
    }

    /// <summary>Whether two texts mean the same. A browser drops the zero seconds of a time, for one.</summary>
    public bool MeansTheSame(string one, string other) =>
        one == other || (Parse(member.ModelType, one) is { } value && value.Equals(Parse(member.ModelType, other)));

    private static string AsBrowsersSend(string text) =>
        text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').Replace('\0', '\uFFFD');

    private static long WholeMilliseconds(long ticks) => ticks - (ticks % TimeSpan.TicksPerMillisecond);

    private bool Repeats(string text, object? value)
    {
        if (text.Length == 0 && (value is null || member.DataTypeName == nameof(DataType.Password)))
        {
            return true;
        }

        if (value is null or string)
        {
            return value is string stored && AsBrowsersSend(stored) == AsBrowsersSend(text);
        }

        return text == Exact(value, Culture) || (value, Parse(value.GetType(), text)) switch
        {
            (DateTime was, DateTime now) => now.Ticks == was.Ticks || now.Ticks == WholeMilliseconds(was.Ticks),
            (DateTimeOffset was, DateTimeOffset now) =>
                now.Offset == was.Offset && (now == was || now.Ticks == WholeMilliseconds(was.Ticks)),
            (TimeOnly was, TimeOnly now) => now == was || now.Ticks == WholeMilliseconds(was.Ticks),
            var (was, now) => was.Equals(now),
        };
    }

    private object? Date(Type type, string text)
    {
        if ((isInvariant || member.DataTypeName == nameof(DataType.Date))
            && DateText.FromControl(type, text, present is IEnumerable ? null : present) is { } picked)
        {
            return picked;
        }

        // The declared format comes first, since it may have the day and the month in either order.
        string? own = member.HasNonDefaultEditFormat ? member.EditFormatString : null;
        object? declared = own is ['{', '0', ':', .. var format, '}']
            ? DateText.InFormat(type, text, format, Culture)
            : null;
        return declared ?? DateText.Iso(type, text) ?? DateText.Local(type, text, CultureInfo.CurrentCulture);
    }

    // Such as £1,234.50. It counts only if the property's own format gives the same text, so it has one meaning.
    private object? FormattedNumber(Type type, string text)
    {
        if (member.EditFormatString is not { } format
            || !decimal.TryParse(text, NumberStyles.Currency, Culture, out decimal number))
        {
            return null;
        }

        object? value = TextValues.Parse(
            type, Exact(number, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return value is not null && string.Format(Culture, format, value) == text ? value : null;
    }
}

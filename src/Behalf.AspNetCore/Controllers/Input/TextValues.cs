using System.ComponentModel;
using System.Globalization;
using System.Reflection;
using System.Text.Json.Serialization;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Reads a value that a person or a form typed. It forgives what has one meaning, and refuses what has two, such as
/// 1,234 or 01/02/2026.
/// </summary>
internal static class TextValues
{
    /// <summary>The text without the spaces or the byte-order mark around it.</summary>
    public static string Tidy(string? text) => (text ?? "").Trim().Trim('\uFEFF').Trim();

    public static bool CanParse(Type type) =>
        TypeDescriptor.GetConverter(type).CanConvertFrom(typeof(string)) || ParseMethod(Plain(type)) is not null;

    /// <summary>The value, or null if the text is not one of this type.</summary>
    public static object? Parse(Type type, string text, CultureInfo culture)
    {
        try
        {
            return Read(Plain(type), Tidy(text), culture) is { } value && IsSound(value) ? value : null;
        }
        catch (Exception failure)
            when (failure is FormatException or OverflowException or ArgumentException
                or NotSupportedException or TargetInvocationException)
        {
            return null;
        }
    }

    /// <summary>
    /// Whether a value is one that its type names: no infinity, and no number that is not in the enum.
    /// </summary>
    public static bool IsSound(object value) => value switch
    {
        double number => double.IsFinite(number),
        float number => float.IsFinite(number),
        Enum choice => choice.ToString() is [not ('-' or (>= '0' and <= '9')), ..]
            || (choice.ToString() == "0" && choice.GetType().IsDefined(typeof(FlagsAttribute))),
        _ => true,
    };

    /// <summary>Why a text is not a value of this type.</summary>
    public static InputProblem ProblemWith(Type type, string text, CultureInfo culture)
    {
        InputProblem problem = type switch
        {
            { IsEnum: true } => new("{0} must be one of {1}.", string.Join(", ", Enum.GetNames(type))),
            _ when NumberText.IsNumber(type) => NumberText.ProblemWith(type, text, culture),
            _ when type == typeof(DateOnly) => new("{0} must be a date such as {1}.", "2026-01-31"),
            _ when DateText.IsDate(type) =>
                new("{0} must be a date or time such as {1} or {2}.", "2026-01-31", "2026-01-31T09:30Z"),
            _ when type == typeof(TimeOnly) || type == typeof(TimeSpan) =>
                new("{0} must be a time such as {1}.", "09:30"),
            _ when type == typeof(bool) => new("{0} must be true or false."),
            _ when type == typeof(string) => new("{0} must be text."),
            _ when type == typeof(byte[]) => new("{0} must be a file, or Base64 text."),
            _ => new("{0} must be a valid {1}.", type.Name),
        };
        return problem with { Malformed = text };
    }

    public static Type Plain(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    private static object? Read(Type type, string text, CultureInfo culture) => type switch
    {
        { IsEnum: true } => Choice(type, text),
        _ when type == typeof(string) => text,
        _ when type == typeof(bool) => Truth(text),
        _ when type == typeof(byte[]) => Convert.FromBase64String(text),
        _ when NumberText.IsNumber(type) => NumberText.Parse(type, text, culture),
        _ when DateText.IsDate(type) => DateText.Iso(type, text),
        _ when TypeDescriptor.GetConverter(type) is var converter && converter.CanConvertFrom(typeof(string)) =>
            converter.ConvertFromString(null, culture, text),
        _ => ParseMethod(type)?.Invoke(null, [text, culture]),
    };

    private static bool? Truth(string text) => text.ToUpperInvariant() switch
    {
        "TRUE" or "ON" or "YES" or "1" => true,
        "FALSE" or "OFF" or "NO" or "0" => false,
        _ => null,
    };

    private static object? Choice(Type type, string text)
    {
        foreach (FieldInfo member in type.GetFields(BindingFlags.Public | BindingFlags.Static))
        {
            string? nameInJson = member.GetCustomAttribute<JsonStringEnumMemberNameAttribute>()?.Name;
            if (member.Name == text || text.Equals(nameInJson, StringComparison.OrdinalIgnoreCase))
            {
                return member.GetValue(null);
            }
        }

        // Enum.Parse would read "Open,Lost" as the bits of both, which is some third member.
        if (text.Contains(',', StringComparison.Ordinal) && !type.IsDefined(typeof(FlagsAttribute)))
        {
            return null;
        }

        if (Enum.TryParse(type, text, ignoreCase: true, out object? value))
        {
            return value;
        }

        string joined = string.Concat(text.Split('_', '-', ' '));
        string? name = Array.Find(Enum.GetNames(type), each => each.Equals(joined, StringComparison.OrdinalIgnoreCase));
        return name is null ? null : Enum.Parse(type, name);
    }

    private static MethodInfo? ParseMethod(Type type) =>
        type.GetMethod("Parse", BindingFlags.Public | BindingFlags.Static, [typeof(string), typeof(IFormatProvider)]);
}

using System.Globalization;
using System.Text.RegularExpressions;
using Behalf.Conditions;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Reads a number. MVC's binder skips thousands separators wherever they stand, and so reads 12,50 as 1250.
/// </summary>
internal static partial class NumberText
{
    public static bool IsNumber(Type type) => !type.IsEnum && (type.IsWholeNumber() || type.IsFractional());

    public static object? Parse(Type type, string text, CultureInfo culture)
    {
        text = WithoutGroups(text, culture.NumberFormat);

        // Keyboards have a hyphen, whatever sign the culture prints.
        text = text is ['-' or '−', .. var digits] ? culture.NumberFormat.NegativeSign + digits : text;
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Decimal => decimal.Parse(text, NumberStyles.Float, culture),
            TypeCode.Double => double.Parse(text, NumberStyles.Float, culture),
            TypeCode.Single => float.Parse(text, NumberStyles.Float, culture),
            _ when OneGroup().IsMatch(text) => null,
            _ => Whole(type, decimal.Parse(text, NumberStyles.Float, culture), text),
        };
    }

    /// <summary>The number as an integer of this type, or null if it has a fraction or does not fit.</summary>
    public static object? Whole(Type type, decimal number, string text)
    {
        (decimal least, decimal most) = RangeOf(type);
        bool wasRoundedToZero = number == 0 && text.Split('e', 'E')[0].AsSpan().ContainsAnyInRange('1', '9');
        return decimal.IsInteger(number) && !wasRoundedToZero && number >= least && number <= most
            ? Convert.ChangeType(number, type, CultureInfo.InvariantCulture)
            : null;
    }

    public static InputProblem ProblemWith(Type type, string text, CultureInfo culture)
    {
        string point = culture.NumberFormat.NumberDecimalSeparator;
        bool isNumber =
            double.TryParse(WithoutGroups(text, culture.NumberFormat), NumberStyles.Float, culture, out double number)
            && text.Any(char.IsAsciiDigit);
        if (type.IsWholeNumber())
        {
            (decimal least, decimal most) = RangeOf(type);
            if (isNumber && (number <= (double)least || number >= (double)most))
            {
                return new("{0} must be a whole number from {1} to {2}.", least, most);
            }

            return OneGroup().IsMatch(text)
                ? new("{0} must be a whole number, without thousands separators.")
                : new("{0} must be a whole number.");
        }

        if (isNumber)
        {
            return InputProblem.TooLarge;
        }

        if (OneGroup().IsMatch(text))
        {
            return new("{0} can be read as two numbers. Leave out thousands separators, and put '{1}' before decimals.",
                point);
        }

        return Decimals().Match(text) is { Success: true } written && written.Groups["point"].Value != point
            ? new("{0} must have '{1}' as its decimal separator, as in {2}.", point, $"12{point}5")
            : new("{0} must be a number.");
    }

    // 1,234.5 and 1,234,567 and 1 234 each have one meaning. 1,234 has two.
    private static string WithoutGroups(string text, NumberFormatInfo format)
    {
        if (Grouped().Match(text) is not { Success: true } number)
        {
            return text;
        }

        Group separators = number.Groups["separator"];
        Group point = number.Groups["point"];
        bool couldBePoint = separators.Value is "." or ",";
        bool isClear = !couldBePoint
            || (separators.Value == format.NumberGroupSeparator && (point.Success || number.Groups["more"].Success));
        return isClear && (!point.Success || point.Value == format.NumberDecimalSeparator)
            ? text.Replace(separators.Value, "", StringComparison.Ordinal)
            : text;
    }

    private static (decimal Least, decimal Most) RangeOf(Type type) =>
        (Limit(type, nameof(int.MinValue)), Limit(type, nameof(int.MaxValue)));

    private static decimal Limit(Type type, string name) =>
        Convert.ToDecimal(type.GetField(name)!.GetValue(null), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();

    [GeneratedRegex(@"^[-+−]?[0-9., ]*(?<point>[.,])[0-9]+$", RegexOptions.NonBacktracking)]
    private static partial Regex Decimals();

    [GeneratedRegex(
        @"^[-+−]?[1-9][0-9]{0,2}(?<separator>[.,'’ \u00A0\u202F])[0-9]{3}(?<more>\k<separator>[0-9]{3})*"
        + @"((?!\k<separator>)(?<point>[.,])[0-9]+)?$")]
    private static partial Regex Grouped();
}

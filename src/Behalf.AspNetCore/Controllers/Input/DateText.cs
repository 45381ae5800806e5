using System.Globalization;
using System.Text.RegularExpressions;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Reads dates and moments. One without an offset is in UTC, whatever the server's zone.</summary>
internal static partial class DateText
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly string[] IsoForms =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    public static bool IsDate(Type type) =>
        type == typeof(DateOnly) || type == typeof(DateTime) || type == typeof(DateTimeOffset);

    public static object? Iso(Type type, string text) =>
        DateTimeOffset.TryParseExact(text, IsoForms, Invariant, DateTimeStyles.AssumeUniversal, out var moment)
            ? As(type, moment)
            : null;

    /// <summary>
    /// A date as the culture writes it. One in another culture's form, or without its year, is refused.
    /// </summary>
    public static object? Local(Type type, string text, CultureInfo culture)
    {
        string own = NumericDate().Match(new DateTime(2026, 11, 22).ToString("d", culture)).Groups["separator"].Value;
        bool isWhole = NumericDate().Match(text) is { Success: true } date
            ? date.Groups["separator"].Value == own
            : Year().IsMatch(text) && Digits().Count(text) > 1 && text.Any(char.IsLetter);
        return isWhole && DateTimeOffset.TryParse(text, culture, DateTimeStyles.AssumeUniversal, out var moment)
            ? As(type, moment)
            : null;
    }

    /// <summary>A date in the format that its property declares.</summary>
    public static object? InFormat(Type type, string text, string format, CultureInfo culture) =>
        DateTimeOffset.TryParseExact(text, format, culture, DateTimeStyles.AssumeUniversal, out var moment)
            ? As(type, moment)
            : null;

    /// <summary>
    /// What a browser's date, month, week or time control sent. The parts that the control cannot show come from the
    /// present value.
    /// </summary>
    public static object? FromControl(Type type, string text, object? present)
    {
        DateTime? shown = present switch
        {
            DateOnly day => day.ToDateTime(TimeOnly.MinValue),
            DateTimeOffset moment => moment.DateTime,
            _ => (DateTime?)present,
        };
        if (shown is { } same
            && (text == WeekOf(same) || text == Text(same, "yyyy-MM") || text == Text(same, IsoForms[0])))
        {
            return present;
        }

        if (ClockIn(text, shown?.Date ?? DateTime.UtcNow.Date) is not { } clock)
        {
            return null;
        }

        TimeSpan offset = (present as DateTimeOffset?)?.Offset ?? TimeSpan.Zero;
        bool isInRange = (ulong)(clock.Ticks - offset.Ticks) <= (ulong)DateTime.MaxValue.Ticks;
        return isInRange ? As(type, new(clock.Ticks, offset)) : null;
    }

    private static DateTime? ClockIn(string text, DateTime day)
    {
        string[] clocks = ["yyyy-MM", IsoForms[0], "yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF"];
        if (DateTime.TryParseExact(text, clocks, Invariant, DateTimeStyles.None, out DateTime clock))
        {
            return clock;
        }

        if (TimeOnly.TryParseExact(text, ["HH:mm", "HH:mm:ss.FFFFFFF"], Invariant, DateTimeStyles.None, out var time))
        {
            return day + time.ToTimeSpan();
        }

        return text.Split("-W") is [var first, var second]
            && int.TryParse(first, Invariant, out int year) && year is >= 1 and <= 9999
            && int.TryParse(second, Invariant, out int week) && week >= 1 && week <= ISOWeek.GetWeeksInYear(year)
                ? ISOWeek.ToDateTime(year, week, DayOfWeek.Monday)
                : null;
    }

    private static string Text(DateTime time, string format) => time.ToString(format, Invariant);

    private static string WeekOf(DateTime day) =>
        string.Create(Invariant, $"{ISOWeek.GetYear(day):0000}-W{ISOWeek.GetWeekOfYear(day):00}");

    private static object? As(Type type, DateTimeOffset moment)
    {
        if (type == typeof(DateOnly))
        {
            return moment.TimeOfDay == TimeSpan.Zero ? DateOnly.FromDateTime(moment.DateTime) : null;
        }

        return type == typeof(DateTime) ? moment.UtcDateTime : (object)moment;
    }

    [GeneratedRegex(@"(?<![0-9])[0-9]{1,4}\u200F?(?<separator>[./-]) ?[0-9]{1,2}\u200F?\k<separator> ?[0-9]{1,4}")]
    private static partial Regex NumericDate();

    [GeneratedRegex("[0-9]{4}")]
    private static partial Regex Year();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}

namespace Behalf.TestApps.Depot;

/// <summary>Makes specimens whose values a form is apt to change: many digits, seconds, line breaks, blanks.</summary>
public sealed class SpecimenGenerator(int seed, bool postgres)
{
    private static readonly string[] Texts =
        ["", " ", "plain", " padded ", "two\nlines", "\nfirst\r\nsecond\r", "Köln 😀 ٣", "<b>\"&amp;'", "1,5", "100%", "a+b=c"];

    private readonly Random _dice = new(seed);

    public Specimen Next() => new()
    {
        Text = Pick(Texts),
        MaybeText = Pick([null, .. Texts]),
        Essay = Pick([null, .. Texts]),
        Secret = Pick(null, "kept"),
        Letter = Pick('a', 'Ö', ' ', '"'),
        Flag = Pick(true, false),
        MaybeFlag = Pick<bool?>(true, false, null),
        Tiny = (byte)_dice.Next(256),
        Small = (short)_dice.Next(short.MinValue, short.MaxValue),
        Count = Pick(0, -1234, int.MaxValue, int.MinValue),
        Large = Pick<long?>(null, long.MinValue, long.MaxValue, 1000),
        Budget = Pick(0m, 1.234m, -1234.5m, 0.000_000_1m, 12_345_678_901_234.567_89m, Number()),
        Limited = Math.Abs(Number()),
        Grouped = Pick(1234m, 1_234_567.891m, Number()),
        Narrow = Pick<decimal?>(null, 9999.99m, -0.5m),
        Ratio = Pick(0.1 + 0.2, -1e-300, 1e300, 1.234, _dice.NextDouble()),
        Weight = Pick<float?>(null, 0.1f, float.MaxValue, _dice.NextSingle()),
        Status = Pick(Enum.GetValues<Status>()),
        MaybeStatus = Pick<Status?>(null, Status.InTransit),
        Days = (Days)_dice.Next(8),
        Day = DateOnly.FromDateTime(Moment()),
        MaybeDay = Pick<DateOnly?>(null, DateOnly.FromDateTime(Moment())),
        Dotted = Pick<DateOnly?>(null, new(2026, 2, 1), DateOnly.FromDateTime(Moment())),
        Time = TimeOnly.FromDateTime(Moment()),
        Span = Pick(1, -1) * (Moment().TimeOfDay + TimeSpan.FromDays(Pick(0, 3))),
        Moment = Moment(),
        DayOfMoment = Pick<DateTime?>(null, Moment()),
        Instant = new DateTimeOffset(Moment()).ToOffset(TimeSpan.FromMinutes(postgres ? 0 : Pick(0, 330, -480))),
        Code = new Guid(Bytes(16)),
        Link = Pick(null, new Uri("https://example.com/a%20b?c=d"), new Uri("/relative", UriKind.Relative)),
        Bytes = Pick(null, [], Bytes(3), Bytes(20)),
        Words = Pick<List<string>>([], ["one"], ["a, b", "", "c"]),
        Share = _dice.Next(100),
    };

    private T Pick<T>(params T[] values) => values[_dice.Next(values.Length)];

    private decimal Number() => new(_dice.Next(1_000_000), 0, 0, Pick(true, false), (byte)_dice.Next(6));

    private byte[] Bytes(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)_dice.Next(256))];

    private DateTime Moment()
    {
        long step = Pick(TimeSpan.TicksPerDay, TimeSpan.TicksPerMinute, TimeSpan.TicksPerSecond, TimeSpan.TicksPerMicrosecond);
        long ticks = _dice.NextInt64(new DateTime(1925, 1, 1).Ticks, new DateTime(2070, 1, 1).Ticks);
        return new(ticks - (ticks % step), DateTimeKind.Utc);
    }
}

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The passes that a caller takes. A null or empty value is taken too, and must not count as held.</summary>
internal sealed record Passes(bool HasPlain, int? NumberValue, string? LinkValue, int[]? NumbersValue)
{
    public static readonly Pass Plain = new("plain");
    public static readonly Pass<int> Number = new("number");
    public static readonly Pass<string> Link = new("link");
    public static readonly Pass<int[]> Numbers = new("numbers");

    public static readonly Passes None = new(false, null, null, null);

    public string? HeldLink => LinkValue is "" ? null : LinkValue;

    public static Passes Roll(Dice dice) => new(
        dice.Chance(45),
        dice.Pick<int?>(null, null, null, 0, 1, 2, 3),
        dice.Pick(null, "", "abc", "x"),
        dice.Pick<int[]?>(null, [], [0], [1, 3]));

    public IEnumerable<IDisposable> Take()
    {
        if (HasPlain)
        {
            yield return Current.With(Plain);
        }

        if (NumberValue is { } number)
        {
            yield return Current.With(Number, number);
        }

        yield return Current.With(Link, LinkValue);
        yield return Current.With(Numbers, NumbersValue);
    }

    public override string ToString() =>
        $"passes (plain {HasPlain}, number {NumberValue}, link '{LinkValue}', numbers {string.Join(' ', NumbersValue ?? [])})";
}

namespace Behalf.Agreement.Tests.Generated;

public sealed record Seat(int Team, bool Leads);

public sealed record Permit(int? Rank, string? Title, int Limit)
{
    internal Stage Stage => (Stage)(Limit % 3);

    internal int[] Sizes => [.. Enumerable.Range(0, Limit)];
}

public sealed record Member(int Id, int? Team, bool IsBoss, string? Word, Seat[] Seats) : IActor
{
    public string? Impersonator { get; init; }

    public string?[] Prefixes { get; init; } = [];

    public Permit[] Permits { get; init; } = [];

    public ActorKey Key => new($"member-{Id}") { Impersonator = Impersonator };

    public int[] Teams => [.. Seats.Select(seat => seat.Team)];

    public override string ToString() =>
        $"member {Id} (team {Team}, boss {IsBoss}, word {Word}, impersonator {Impersonator}, "
        + $"prefixes [{string.Join(',', Prefixes)}], {string.Join<object>(' ', [.. Seats, .. Permits])})";
}

/// <summary>Who acts: a member, an anonymous visitor, or system.</summary>
internal sealed record Caller(Member? Member, Passes Passes, bool IsSystem = false)
{
    public static readonly Caller System = new(null, Passes.None, IsSystem: true);

    public static Caller Roll(Dice dice)
    {
        if (dice.Chance(12))
        {
            return dice.Chance(50) ? System : new(Member: null, Passes.Roll(dice));
        }

        int? Number() => dice.Pick<int?>(null, 1, 2, 3);
        string? Word() => dice.Pick(null, "abc", "x");

        Seat[] seats = [.. dice.Some(0, 2, () => new Seat(dice.Between(1, 3), dice.Chance(50)))];
        var member = new Member(dice.Between(1, 3), Number(), dice.Chance(30), Word(), seats)
        {
            Impersonator = dice.Chance(60) ? Word() : null,
            Prefixes = [.. dice.Some(0, 3, () => dice.Pick(null, "a", "ab", "x", "%", "_"))],
            Permits = [.. dice.Some(0, 3, () => new Permit(Number(), Word(), dice.Between(0, 3)))],
        };
        return new(member, Passes.Roll(dice));
    }

    public IDisposable Enter()
    {
        if (IsSystem)
        {
            return Current.AsSystem("test");
        }

        return new Scopes([Member is null ? Current.AsAnonymous() : Current.As(Member), .. Passes.Take()]);
    }

    public override string ToString() => IsSystem ? "system" : $"{Member?.ToString() ?? "anonymous"} with {Passes}";

    private sealed class Scopes(IDisposable[] outermostFirst) : IDisposable
    {
        public void Dispose() => Array.ForEach([.. Enumerable.Reverse(outermostFirst)], scope => scope.Dispose());
    }
}

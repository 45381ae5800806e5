namespace Behalf.Agreement.Tests.Generated;

/// <summary>Takes half of the writes as they come, and looks for ones that a featured form decides for the rest.</summary>
internal sealed class WriteChooser(Dice dice, RuleBook book, Features features)
{
    private const int Tries = 200;

    private readonly WriteGenerator _writes = new(dice, book);
    private int _turn;

    public Write Next(World world)
    {
        if (_writes.Refill(world) is { } refill)
        {
            return refill;
        }

        return (dice.Chance(55) ? Aimed(world) : null) ?? _writes.Next(world, aim: null);
    }

    private Write? Aimed(World world)
    {
        // Each form has its turn to let a write in, and to keep one out.
        Form form = features.All[_turn / 2 % features.All.Length];
        bool toLand = _turn++ % 2 == 0;
        for (int i = 0; i < Tries; i++)
        {
            Write write = _writes.Next(world, form);
            var oracle = new SaveOracle(book, write, world, Forecast.After(write, world, book));
            if (oracle.Judge() != Expectation.MayBeRefused && oracle.Decisions(form).Contains((form, toLand)))
            {
                return write;
            }
        }

        return null;
    }
}

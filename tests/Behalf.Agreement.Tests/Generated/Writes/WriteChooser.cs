namespace Behalf.Agreement.Tests.Generated;

/// <summary>Takes half of the writes as they come, and looks for ones that a featured form decides for the rest.</summary>
internal sealed class WriteChooser(Dice dice, RuleBook book, Features features)
{
    private const int Tries = 150;

    private readonly WriteGenerator _writes = new(dice, book);

    // For each form and each way, how often it has decided a write, or been aimed at in vain.
    private readonly Dictionary<(Form Form, bool LetsIn), int> _turns =
        features.All.SelectMany(form => new[] { (form, true), (form, false) }).ToDictionary(aim => aim, _ => 0);

    public Write Next(World world)
    {
        if (_writes.Refill(world) is { } refill)
        {
            return refill;
        }

        Write write = (dice.Chance(55) ? Aimed(world) : null) ?? _writes.Next(world, aim: null);
        foreach ((Form, bool) decision in Foresee(write, world).Decisions().Where(_turns.ContainsKey))
        {
            _turns[decision]++;
        }

        return write;
    }

    private Write? Aimed(World world)
    {
        (Form Form, bool LetsIn) aim = _turns.OrderBy(turns => (turns.Value, turns.Key)).First().Key;
        for (int i = 0; i < Tries; i++)
        {
            Write write = _writes.Next(world, aim.Form);
            SaveOracle oracle = Foresee(write, world);
            if (oracle.Decisions(aim.Form).Contains(aim) && oracle.Judge() != Expectation.MayBeRefused)
            {
                return write;
            }
        }

        _turns[aim]++;
        return null;
    }

    private SaveOracle Foresee(Write write, World world) => new(book, write, world, Forecast.After(write, world, book));
}

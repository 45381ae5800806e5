using Microsoft.Extensions.Time.Testing;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>
/// One model, one set of options and one set of rules, all made from a seed, and many writes and reads under them.
/// </summary>
internal sealed class Scenario
{
    private const int Writes = 80;
    private const int WritesBetweenReads = 26;

    private readonly int _seed;
    private readonly Dice _dice;
    private readonly Features _features;
    private readonly Mapping _mapping;
    private readonly ProviderOptions _options;
    private readonly RuleBook _book;
    private readonly FakeTimeProvider _clock = new();
    private string _doing = "Building the model";
    private World? _world;

    public Scenario(int seed)
    {
        _seed = seed;
        _dice = new(seed);
        _features = new(_dice, seed);
        _mapping = Mapping.Roll(_dice, _features);
        _options = ProviderOptions.Roll(_dice).WithinLimitsOf(DatabaseTestFramework.CurrentDatabase);
        _book = new PolicyGenerator(_dice, _mapping, _features).Roll();
    }

    /// <summary>Returns an account of the first thing that went wrong, or null.</summary>
    public async Task<string?> RunAsync(Tally tally)
    {
        try
        {
            await PlayAsync(tally);
            return null;
        }
        catch (Exception failure) when (failure is not Xunit.Sdk.SkipException)
        {
            return $"""
                BEHALF_SEED={_seed}: {(failure is DisagreementException ? failure.Message : failure)}
                {_doing}
                {_features}
                {_mapping}
                {_options}
                {_book}
                The rows beforehand:
                {_world}
                """;
        }
    }

    private async Task PlayAsync(Tally tally)
    {
        tally.Models++;
        using var reference = new Reference(_mapping, _options);
        using var ordinary = new Host(new(_book, _mapping, ForcesLocks: false), _options, _clock);
        using var locking = new Host(new(_book, _mapping, ForcesLocks: true), _options, _clock);
        var writes = new WriteChooser(_dice, _book, _features);
        var check = new WriteCheck(_book, reference, ordinary, locking, tally);
        for (int number = 1; number <= Writes; number++)
        {
            _world = reference.World;
            Write write = writes.Next(_world);
            _doing = $"Write {number} {write}";
            _clock.Advance(TimeSpan.FromMinutes(1));
            await check.RunAsync(write, _clock.GetUtcNow().UtcDateTime);
            if (number % WritesBetweenReads == 0)
            {
                await ReadAsync(ordinary, reference.World, tally);
            }
        }
    }

    private async Task ReadAsync(Host host, World world, Tally tally)
    {
        _world = world;
        foreach (Kind kind in Kind.All)
        {
            Caller caller = _dice.Chance(15) ? Caller.System : Caller.Roll(_dice);
            _doing = $"Reading {kind} as {caller}";
            await new ReadCheck(host, _book, world, caller, tally).RunAsync(kind);
        }
    }
}

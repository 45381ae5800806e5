using System.Data.Common;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>
/// Makes one write with plain EF Core and by both of Behalf's routes, and compares the outcomes, the tables and the
/// history.
/// </summary>
internal sealed class WriteCheck(RuleBook book, Reference reference, Host ordinary, Host locking, Tally tally)
{
    public async Task RunAsync(Write write, DateTime now)
    {
        World before = reference.World;
        await CompareOutcomesAsync(write, now);
        RowState[] softDeleted =
            reference.World == before ? [] : [.. new SaveOracle(book, write, before, reference.World).SoftDeleted];
        async Task<List<string>> CompareStoredAsync(Host host)
        {
            Disagreement.UnlessSame(reference.Dump, host.Site.Dump(reference.Tables), $"The tables of {host.Name}");
            List<string> entries = host.History.CatchUp(write.Caller, before, reference.World, softDeleted);
            host.History.CompareWith(reference.World);
            await host.History.CompareCreditAsync(write.Caller, entries.Count);
            return entries;
        }

        Disagreement.UnlessSame(
            await CompareStoredAsync(locking),
            await CompareStoredAsync(ordinary),
            "The ordinary host's history is not the locking host's");
    }

    private static bool IsRefusal(Exception? failure, Write write) => failure is AccessDeniedException
        || (write.Bulk is { IsOneStatement: true } && failure is InvalidOperationException && failure.Message.Contains("EachAsync"));

    private async Task CompareOutcomesAsync(Write write, DateTime now)
    {
        World before = reference.World;
        using Trial trial = await reference.TryAsync(write);
        List<Correction> corrections = trial.After is null
            ? []
            : new Corrections(book, write, before, trial.After, now).Make();
        SaveOracle? oracle = trial.After is null ? null : new(book, write, before, trial.After);
        Expectation expected = oracle?.Judge() ?? Expectation.Fails;
        bool isChecked = !write.Caller.IsSystem && write.Steps.Any(step => book.Protects(step.Type));
        if (expected == Expectation.Fails && !isChecked)
        {
            // Where Behalf has nothing to check, an app that turns transactions off gets half a save, as it asked.
            write = write with { Options = SaveOptions.Default };
        }

        if (isChecked && expected is Expectation.Lands or Expectation.Refused
            && write.Steps is [{ Act: Act.Create } only] && before.Find(only.Kind, only.Id) is null)
        {
            bool? foreseen = await ordinary.CanCreateAsync(write.Caller, only);
            Disagreement.Unless(foreseen != (expected == Expectation.Refused), $"Expected: {expected}\nCanAsync says {foreseen}.");
        }

        Outcome first = await ordinary.MakeAsync(write);
        Outcome second = await locking.MakeAsync(write);
        tally.Count(expected);
        foreach ((Form form, bool letsIn) in expected is Expectation.Lands or Expectation.Refused ? oracle!.Decisions() : [])
        {
            tally[form].Count(letsIn, write);
        }

        Disagreement.Unless(
            Meets(expected, first, write, trial),
            $"Expected: {expected} {trial.Failure?.Message}\nOn {ordinary.Name}: {first}");
        Disagreement.Unless(
            Meets(expected, second, write, trial),
            $"Expected: {expected} {trial.Failure?.Message}\nOn {locking.Name}: {second}");
        Disagreement.Unless(
            first.Landed == second.Landed && first.Count == second.Count,
            $"The routes differ.\nOn {ordinary.Name}: {first}\nOn {locking.Name}: {second}");
        if (!first.Landed)
        {
            return;
        }

        Disagreement.Unless(
            trial.LeftChanges || !(first.LeftChanges || second.LeftChanges),
            "The context still has unsaved changes.");
        reference.Keep(trial, corrections);
        if (write.Bulk is not null)
        {
            Disagreement.Unless(first.Count == write.Steps.Count, $"The call returned {first.Count}.");
        }

        if (write.Bulk is { IsOneStatement: true })
        {
            tally.CountBulkStatement();
        }
        else if (write.Bulk is null && isChecked)
        {
            Disagreement.Unless(second.Queries > 0, $"On {locking.Name}, the save read nothing.");
            tally.CountChecked(wasShort: first.Queries < second.Queries);
        }
    }

    private bool Meets(Expectation expected, Outcome outcome, Write write, Trial trial)
    {
        // Attaching a row as another type than it has is a mistake of the app's, and may be reported as one.
        bool isMistaken =
            write.Steps.Any(step => reference.World.Find(step.Kind, step.Id) is { } row && row.Type != step.Type);
        bool isRefused = IsRefusal(outcome.Failure, write)
            || (isMistaken && outcome.Failure is InvalidOperationException);
        return expected switch
        {
            Expectation.Lands => outcome.Landed,
            Expectation.Refused => isRefused,
            Expectation.MayBeRefused => outcome.Landed || isRefused,
            _ => isRefused || outcome.Failure is DbUpdateException or DbException
                || outcome.Failure?.GetType() == trial.Failure!.GetType(),
        };
    }
}

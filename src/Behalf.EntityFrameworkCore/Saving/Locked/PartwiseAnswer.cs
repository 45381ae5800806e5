using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Judges a rule on one written row by asking each of its <see cref="RuleParts"/> at its own moment.</summary>
internal sealed class PartwiseAnswer(PendingSave save, RowChange change, MappedRule rule)
{
    private readonly bool?[] _outcomes = new bool?[rule.Parts.All.Count];

    public MappedRule Rule => rule;

    /// <summary>After the write. A part that could not be asked goes against the actor.</summary>
    public bool Holds => rule.Parts.Combine(_outcomes) ?? rule.OutcomeAgainstActor;

    /// <param name="row">The row as it will be, or null if the database cannot be asked about that.</param>
    public async Task AskBeforeWriteAsync(UnsavedRow? row)
    {
        foreach (int part in PartsAt(Moment.BeforeWrite))
        {
            if (change.LeavesUnchanged(rule))
            {
                _outcomes[part] = await AskOfStoredAsync(change.Before!, part).ConfigureAwait(false);
            }
            else if (row is not null)
            {
                _outcomes[part] = await row.TestAsync(save.Rows.Source, rule, TestOf(part)).ConfigureAwait(false);
            }
        }
    }

    /// <param name="isAsAsked">Whether the database stored the values that were asked about.</param>
    public async Task AskAfterWriteAsync(bool isAsAsked)
    {
        foreach (int part in PartsAt(Moment.AfterWrite))
        {
            _outcomes[part] = await AskOfStoredAsync(change.After!, part).ConfigureAwait(false);
        }

        foreach (int part in isAsAsked ? [] : PartsAt(Moment.BeforeWrite))
        {
            if (_outcomes[part] != await AskOfStoredAsync(change.After!, part).ConfigureAwait(false))
            {
                _outcomes[part] = null;
            }
        }
    }

    private IEnumerable<int> PartsAt(Moment moment) =>
        Enumerable.Range(0, _outcomes.Length).Where(part => rule.Parts.All[part].Moment == moment);

    private Func<Expression, Expression> TestOf(int part) => row => RuleMarkers.PartCall(row, rule, part);

    private async Task<bool?> AskOfStoredAsync(StoredRow row, int part)
    {
        Dictionary<RowKey, TestedRow> found =
            await save.Rows.TestAsync(rule.Type.Entity, [row.Key], TestOf(part)).ConfigureAwait(false);
        return found.GetValueOrDefault(row.Key)?.Passes;
    }
}

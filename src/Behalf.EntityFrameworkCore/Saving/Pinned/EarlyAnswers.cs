using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Saving.Inline;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// The outcome of rules on rows as they will be, where neither a row's own values nor an inline check can tell. Rows of
/// the same save are judged in memory, and the database is asked about the rest before the write.
/// </summary>
/// <remarks>
/// A question counts in the actor's favour until it is asked, so that nothing is asked for a save that needs the locked
/// route anyway. The rows must be judged again for as long as it <see cref="HasQuestions"/>.
/// </remarks>
internal sealed class EarlyAnswers(PendingSave save, IActor? actor, List<PinnedRow> rows)
{
    /// <summary>Each takes a query of its own, so more would cost more than the locked route.</summary>
    private const int MostUnsavedQuestions = 2;

    private Dictionary<ParentQuestion, bool?>? _parents;
    private Dictionary<(MappedRule Rule, string Values), UnsavedQuestion>? _unsaved;
    private Dictionary<(IUpdateEntry Parent, Access Access), bool>? _newParents;

    public bool HasQuestions { get; private set; }

    public SaveChecks Checks => field ??= new(save);

    private NewRows NewRows => field ??= new(save, actor);

    private Dictionary<IUpdateEntry, PinnedRow> ByEntry => field ??= rows.ToDictionary(row => row.Change.Entry);

    /// <param name="row">A new or changed row.</param>
    /// <param name="rule">The rule.</param>
    /// <param name="mayComeAsPart">False where it is asked whether the row will let its own children in.</param>
    public bool? Of(PinnedRow row, MappedRule rule, bool mayComeAsPart)
    {
        RowChange change = row.Change;
        if (rule.CallsFunctions)
        {
            return null;
        }

        if (rule.Condition is Condition.Follows follows)
        {
            return rule.Parent is { IsOnDependent: true, ForeignKey: var key }
                ? OfParent(row, rule, key, follows.Access, mayComeAsPart)
                : null;
        }

        if (rule.Routes.ReadsOwnChildren)
        {
            return change.Access == Access.Create && NewRows.Satisfy(change, rule) ? true : null;
        }

        return TryHoldInputs(row, rule) ? OfUnsaved(change, rule) : null;
    }

    public async Task AskAsync()
    {
        HasQuestions = false;
        _newParents = null;

        // A parent that allows more has been seen to allow reading.
        ParentQuestion[] open = [.. _parents?.Where(known => known.Value is null).Select(known => known.Key) ?? []];
        foreach (IGrouping<(IForeignKey Key, Access Access), RowKey> alike in open
            .OrderBy(question => question.Access == Access.Read)
            .GroupBy(question => (question.Key, question.Access), question => question.Parent))
        {
            (IForeignKey key, Access access) = alike.Key;
            Dictionary<RowKey, TestedRow> found =
                await save.Rows.TestAsync(key.PrincipalEntityType, alike, access).ConfigureAwait(false);
            foreach (RowKey parent in alike)
            {
                _parents![new(key, access, parent)] = found.GetValueOrDefault(parent) is { Passes: true };
            }
        }

        foreach (((MappedRule rule, _), UnsavedQuestion question) in _unsaved ?? [])
        {
            question.Holds ??= await question.Row.AskWithParentsAsync(save.Rows, rule).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Whether the row will hold the very values that are asked about. It pins those that it has already.
    /// </summary>
    private static bool TryHoldInputs(PinnedRow row, MappedRule rule)
    {
        foreach (Column column in rule.Inputs)
        {
            if (row.Change.IsPending(column) || !column.Type.StoresAsItIs(row.Change.NewValue(column)))
            {
                return false;
            }

            if (row.Change.Before is not null && !row.Change.Updates(column))
            {
                row.Pin([column]);
            }
        }

        return true;
    }

    private bool? OfParent(PinnedRow row, MappedRule rule, IForeignKey key, Access access, bool mayComeAsPart)
    {
        RowChange change = row.Change;
        if (NewRows.ParentOf(change.Entry, key) is { } added)
        {
            bool isBornWithIt = mayComeAsPart && rule.Declared.IsPartOf && change.Access == Access.Create;
            return ByEntry.TryGetValue(added, out PinnedRow? parent) && (isBornWithIt || WillAllow(parent, access));
        }

        if (!TryHoldInputs(row, rule))
        {
            return null;
        }

        var question = new ParentQuestion(key, access, change.NewTarget(key));
        _parents ??= [];
        HasQuestions |= question.Parent.IsComplete && _parents.TryAdd(question, null);
        return question.Parent.IsComplete && _parents[question] != false;
    }

    private bool WillAllow(PinnedRow parent, Access access)
    {
        _newParents ??= [];
        (IUpdateEntry, Access) question = (parent.Change.Entry, access);

        // It is false meanwhile, so that rows in a circle cannot vouch for each other.
        if (_newParents.TryAdd(question, false))
        {
            _newParents[question] = new PinJudge(parent.Change.Type, actor, this).WillAllow(parent, access);
        }

        return _newParents[question];
    }

    private bool? OfUnsaved(RowChange change, MappedRule rule)
    {
        // The answer must still be true after the write, so the save may change nothing that the rule reads.
        UnsavedRow row = change.AsUnsaved();
        if (!row.CanAsk(rule) || Checks.For(change, [new([rule])]) is null)
        {
            return null;
        }

        _unsaved ??= [];
        (MappedRule, string) text = (rule, row.QuestionOf(rule));
        if (!_unsaved.TryGetValue(text, out UnsavedQuestion? question))
        {
            if (_unsaved.Count == MostUnsavedQuestions)
            {
                return null;
            }

            _unsaved[text] = question = new(row);
            HasQuestions = true;
        }

        return question.Holds ?? !rule.OutcomeAgainstActor;
    }

    private readonly record struct ParentQuestion(IForeignKey Key, Access Access, RowKey Parent);

    private sealed record UnsavedQuestion(UnsavedRow Row)
    {
        public bool? Holds { get; set; }
    }
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Judges the rows of one type on what the tracker says they held, and pins each column that the verdict rests on.
/// </summary>
/// <remarks>
/// It never refuses, because the tracker may be stale or forged. What it cannot allow is left to the locked route.
/// </remarks>
internal sealed class PinJudge
{
    private readonly PinPlan _plan;
    private readonly ActorSnapshot _actor;
    private readonly Stamper _stamper;
    private readonly bool _pinsTextAsBytes;
    private readonly RuleOutcomes? _onAnyRow;

    // One judge serves every row of its type, so that a row costs no delegate.
    private readonly Func<MappedRule, bool?> _onStoredRow;
    private readonly Func<MappedRule, bool?> _onNewRow;
    private PinnedRow _row = null!;

    public PinJudge(ProtectedType type, PinPlan plan, ActorSnapshot actor, Stamper stamper, bool pinsTextAsBytes)
    {
        Type = type;
        _plan = plan;
        _actor = actor;
        _stamper = stamper;
        _pinsTextAsBytes = pinsTextAsBytes;
        _onAnyRow = actor.IsSystem ? null : RuleOutcomes.OnAnyRow(type, actor.Actor);
        _onStoredRow = OnStoredRow;
        _onNewRow = OnNewRow;
    }

    public ProtectedType Type { get; }

    private RowChange Change => _row.Change;

    /// <summary>
    /// Stamps the row and fills in its old and new values. Returns it with its pins, or null if the database must
    /// judge.
    /// </summary>
    public PinnedRow? Allow(RowChange change)
    {
        _row = new(change, _plan, _pinsTextAsBytes);
        bool creates = change.Access == Access.Create;
        if (creates ? !_row.IsOfItsOwnType() : !_row.TryReadOld())
        {
            return null;
        }

        _stamper.StampChanged(change);
        if (MayBeSoftDelete() || (NeedsNewValues() && !_row.TryReadNew()))
        {
            return null;
        }

        if (!_actor.IsSystem && !(AllowsRow() && AllowsFields() && AllowsChange()))
        {
            return null;
        }

        return creates || _row.CanComparePins() ? _row : null;
    }

    private bool MayBeSoftDelete()
    {
        foreach (MappedRule rule in Change.Access == Access.Update ? Type.Rules.SoftDeletes : [])
        {
            if (rule.Columns.Any(column => Change.Updates(column) || Change.IsPending(column)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// An update that no rule can notice, and that keeps no history, is judged once, on its old values.
    /// </summary>
    private bool NeedsNewValues()
    {
        if (Change.Access != Access.Update)
        {
            return Change.Access == Access.Create;
        }

        foreach (PinColumn column in _plan.Columns)
        {
            if (column.IsReadByRules && (Change.Updates(column.Column) || Change.IsPending(column.Column)))
            {
                return true;
            }
        }

        return Type.KeepsHistory;
    }

    private bool AllowsRow() =>
        (Change.Before is null || Allows(_onStoredRow)) && (Change.After is null || Allows(_onNewRow));

    private bool Allows(Func<MappedRule, bool?> holds)
    {
        Verdict verdict = Change.Access == Access.Update && Type.Rules.FieldGrants.Length > 0
            ? Type.Rules.JudgeUpdateOf(SentFields(), holds)
            : Type.Rules.Judge(Change.Access, holds);
        return verdict.Allowed == true;
    }

    private IEnumerable<string> SentFields() =>
        Type.Columns.Where(column => Change.Updates(column) && !Change.IsStamped(column)).Select(column => column.Path);

    /// <summary>A RequireOfChange is judged here only on values that are stored just as they are given.</summary>
    private bool AllowsChange()
    {
        foreach (ChangeRule rule in Change.Access == Access.Update ? Type.ChangeRules : [])
        {
            if (!rule.Columns.All(column => column.Type.ComparesAsInMemory && !Change.IsPending(column))
                || !rule.Holds(_actor.Actor, Change.Before!, Change.After ?? Change.Before!))
            {
                return false;
            }

            _row.Pin(rule.Columns);
        }

        return true;
    }

    private bool AllowsFields()
    {
        foreach (PinColumn column in _plan.Columns)
        {
            if (column.WriteRules.Length > 0
                && Change.IsSupplied(column.Column)
                && !Array.TrueForAll(column.WriteRules, HoldsThroughout))
            {
                return false;
            }
        }

        return true;
    }

    private bool HoldsThroughout(MappedRule rule) =>
        OnNewRow(rule) == true && (Change.Before is null || OnStoredRow(rule) == true);

    private bool? OnStoredRow(MappedRule rule) => _onAnyRow!.Of(rule) ?? PinAndTest(rule, Change.Before!);

    private bool? OnNewRow(MappedRule rule)
    {
        if (Change.After is null || (Change.Before is not null && rule.IsBeforeChange))
        {
            return OnStoredRow(rule);
        }

        if (_onAnyRow!.Of(rule) is { } always)
        {
            return always;
        }

        foreach (Column column in rule.Columns)
        {
            if (Change.IsPending(column))
            {
                return null;
            }
        }

        return PinAndTest(rule, Change.After);
    }

    private bool? PinAndTest(MappedRule rule, StoredRow row)
    {
        // A grant that does not hold supports nothing.
        bool? holds = rule.HoldsOn(row.Values, _actor.Actor);
        if (holds == true || !rule.Grants)
        {
            _row.Pin(rule.Columns);
        }

        return holds;
    }
}

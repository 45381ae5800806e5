using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Judges the rows of one type on their old and new values, and pins each column that the verdict rests on. What only
/// the database can tell of a stored row, it leaves to an inline check.
/// </summary>
/// <remarks>
/// It never refuses, because the old values may be stale or forged. What it cannot allow is left to the locked route.
/// </remarks>
internal sealed class PinJudge
{
    private readonly IActor? _actor;
    private readonly EarlyAnswers _answers;
    private readonly RuleOutcomes _onAnyRow;

    // One judge serves every row of its type, so that a row costs no delegate.
    private readonly Func<MappedRule, bool?> _onStoredRow;
    private readonly Func<MappedRule, bool?> _onNewRow;
    private PinnedRow _row = null!;

    public PinJudge(ProtectedType type, IActor? actor, EarlyAnswers answers)
    {
        Type = type;
        _actor = actor;
        _answers = answers;
        _onAnyRow = RuleOutcomes.OnAnyRow(type, actor);
        _onStoredRow = OnStoredRow;
        _onNewRow = OnNewRow;
    }

    public ProtectedType Type { get; }

    private RowChange Change => _row.Change;

    public Standing Judge(PinnedRow row)
    {
        _row = row;
        row.OpenClauses = null;
        if (Change.Before is not null && !Allows(_onStoredRow))
        {
            return VerdictOn(_onStoredRow) == false ? Standing.NeedsStoredValues : Standing.NeedsLocks;
        }

        bool isAllowed = (Change.After is null || Allows(_onNewRow)) && AllowsFields() && AllowsChange();
        return isAllowed ? Standing.Allowed : Standing.NeedsLocks;
    }

    /// <summary>Whether a row that the save adds will allow an access, as its new children may need.</summary>
    public bool WillAllow(PinnedRow row, Access access)
    {
        _row = row;
        bool Favours(MappedRule rule) => !rule.OutcomeAgainstActor
            == (OnNewRow(rule) ?? _answers.Of(row, rule, mayComeAsPart: false));

        return Array.TrueForAll(row.Plan.ClausesOf(access), clause => Array.Exists(clause.Rules, Favours));
    }

    private bool GrantsByField => Change.Access == Access.Update && Type.Rules.FieldGrants.Length > 0;

    private bool? VerdictOn(Func<MappedRule, bool?> holds) => GrantsByField
        ? Type.Rules.JudgeUpdateOf(SentFields(), holds).Allowed
        : Type.Rules.Judge(Change.Access, holds).Allowed;

    private bool Allows(Func<MappedRule, bool?> holds)
    {
        if (VerdictOn(holds) is { } known)
        {
            return known;
        }

        foreach (Clause clause in GrantsByField
            ? Clause.OfUpdate(Type, [.. SentFields()])
            : _row.Plan.ClausesOf(Change.Access))
        {
            if (!Meets(clause.Rules, holds))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether one of the rules favours the actor, or the statement can be left to test that.</summary>
    private bool Meets(MappedRule[] rules, Func<MappedRule, bool?> holds)
    {
        List<MappedRule> unknown = [];
        foreach (MappedRule rule in rules)
        {
            bool? outcome = holds(rule);
            if (outcome == !rule.OutcomeAgainstActor)
            {
                return true;
            }

            if (outcome is null && !rule.CallsFunctions)
            {
                unknown.Add(rule);
            }
        }

        List<MappedRule> ofStoredRow = holds == _onStoredRow ? unknown : unknown.FindAll(GoesByStoredRow);
        if (ofStoredRow.Count > 0)
        {
            _row.OpenClauses ??= [];
            _row.OpenClauses.Add(new([.. ofStoredRow]));
            return true;
        }

        return unknown.Exists(rule => _answers.Of(_row, rule, mayComeAsPart: true) == !rule.OutcomeAgainstActor);
    }

    private IEnumerable<string> SentFields() => Type.Columns
        .Where(column => Change.Updates(column) && _row.Changes(column) && !Change.IsStamped(column))
        .Select(column => column.Path)
        .Concat(_row.Members?.Changed.Select(member => member.Field.Path) ?? []);

    /// <summary>A RequireOfChange is judged here only on values that are stored just as they are given.</summary>
    private bool AllowsChange()
    {
        foreach (ChangeRule rule in Change.Access == Access.Update ? Type.ChangeRules : [])
        {
            if (rule.ReadsEmbeddedField
                || !rule.Columns.All(column => column.Type.ComparesAsInMemory && !Change.IsPending(column))
                || !rule.Holds(_actor, Change.Before!, Change.After ?? Change.Before!))
            {
                return false;
            }

            _row.Pin(rule.Columns);
        }

        return true;
    }

    private bool AllowsFields()
    {
        foreach (PinColumn column in _row.Plan.Columns)
        {
            if (column.WriteRules.Length > 0 && Change.IsSupplied(column.Column) && !HoldThroughout(column.WriteRules))
            {
                return false;
            }
        }

        return _row.Members?.Changed.TrueForAll(member => HoldThroughout(member.WriteRules)) != false;
    }

    private bool HoldThroughout(MappedRule[] rules)
    {
        foreach (MappedRule rule in rules)
        {
            if (!Holds(rule, _onNewRow) || (Change.Before is not null && !Holds(rule, _onStoredRow)))
            {
                return false;
            }
        }

        return true;
    }

    private bool Holds(MappedRule rule, Func<MappedRule, bool?> holds) => holds(rule) ?? Meets([rule], holds);

    /// <summary>Whether the rule comes out on the new row as it does on the stored one.</summary>
    private bool GoesByStoredRow(MappedRule rule) =>
        Change.Before is not null && (Change.After is null || rule.IsBeforeChange || _row.Leaves(rule));

    private bool? OnStoredRow(MappedRule rule) => _onAnyRow.Of(rule) ?? PinAndTest(rule, Change.Before!);

    private bool? OnNewRow(MappedRule rule)
    {
        if (_onAnyRow.Of(rule) is { } always)
        {
            return always;
        }

        if (GoesByStoredRow(rule))
        {
            return OnStoredRow(rule);
        }

        foreach (Column column in rule.Columns)
        {
            if (Change.IsPending(column))
            {
                return null;
            }
        }

        return PinAndTest(rule, Change.After!);
    }

    private bool? PinAndTest(MappedRule rule, StoredRow row)
    {
        // A grant that does not hold supports nothing, and the database tests an unknown rule on the values that it
        // has.
        bool? holds = rule.HoldsOn(row.Values, _actor);
        if (holds == true || (holds == false && !rule.Grants))
        {
            _row.Pin(rule.Columns);
        }

        return holds;
    }
}

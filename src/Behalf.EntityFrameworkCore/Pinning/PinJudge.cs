namespace Behalf;

/// <summary>Judges the rows of one type on what the tracker says they held, and notes each column that the verdict rests on.</summary>
/// <remarks>It never refuses, because the tracker may be stale or forged. Whatever it cannot allow is left to <see cref="LockedSave"/>.</remarks>
internal sealed class PinJudge
{
    private readonly ProtectedType _type;
    private readonly PinPlan _plan;
    private readonly ActorSnapshot _actor;
    private readonly Stamper _stamper;
    private readonly Func<int, bool?> _onStoredRow;
    private readonly Func<int, bool?> _onNewRow;
    private readonly bool?[] _onAnyRow;
    private RowChange _change = null!;
    private bool[] _pinned = [];

    public PinJudge(ProtectedType type, ActorSnapshot actor, Stamper stamper)
    {
        (_type, _plan, _actor, _stamper) = (type, type.Pins, actor, stamper);
        _onAnyRow = new bool?[type.Rules.Rules.Length];
        for (int rule = 0; rule < _onAnyRow.Length && !actor.IsSystem; rule++)
        {
            _onAnyRow[rule] = type.Rules.HoldsOnAnyRow(rule, actor.Actor);
        }

        _onStoredRow = rule => Holds(rule, _change.Before!, isNew: false);
        _onNewRow = rule => _change.After is null || (_change.Before is not null && type.Rules.Rules[rule].LooksAtStoredRow)
            ? _onStoredRow(rule)
            : Holds(rule, _change.After, isNew: true);
    }

    public ProtectedType Type => _type;

    /// <summary>Stamps the row and fills in its old and new values. Returns which columns to pin, or null if the database must judge.</summary>
    public bool[]? Allow(RowChange change)
    {
        (_change, _pinned) = (change, new bool[_type.Columns.Length]);
        if (!_plan.IsPossible || !(change.Access == Access.Create ? TrackedValues.IsOfItsOwnType(change) : TrackedValues.ReadOld(change, _pinned)))
        {
            return null;
        }

        _stamper.Apply(change, changed: true, restore: false);
        if (change.Access != Access.Delete && (_type.KeepsHistory || MayChangeAnOutcome()))
        {
            TrackedValues.ReadNew(change);
        }

        if ((_type.KeepsHistory && TrackedValues.WillBeRounded(change)) || (!_actor.IsSystem && !IsAllowed()))
        {
            return null;
        }

        for (int i = 0; i < _pinned.Length; i++)
        {
            _pinned[i] &= change.Access != Access.Create && !_plan.IsKey[i];
            if (_pinned[i] && change.Before!.Values[i] is not null && !_type.Columns[i].HasEquality)
            {
                return null;
            }
        }

        return _pinned;
    }

    private bool MayChangeAnOutcome()
    {
        foreach (int column in _plan.ReadByRules)
        {
            if (_change.Entry.IsModified(_type.Columns[column].Property) || _change.IsPending(column))
            {
                return true;
            }
        }

        return _change.Access == Access.Create;
    }

    private bool IsAllowed()
    {
        Access access = _change.Access;
        if ((access != Access.Create && _type.Rules.Judge(access, _onStoredRow).Allowed != true)
            || (_change.After is not null && _type.Rules.Judge(access, _onNewRow).Allowed != true))
        {
            return false;
        }

        for (int i = 0; i < _pinned.Length; i++)
        {
            foreach (int rule in _plan.WriteRules[i])
            {
                if (_change.IsSupplied(i) && !(_onNewRow(rule) == true && (access == Access.Create || _onStoredRow(rule) == true)))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool? Holds(int rule, StoredRow row, bool isNew)
    {
        if (_onAnyRow[rule] is { } always)
        {
            return always;
        }

        int[] read = _type.OnValues.ColumnsReadBy[rule];
        foreach (int column in read)
        {
            if (isNew && _change.IsPending(column))
            {
                return null;
            }
        }

        // A grant that does not hold supports nothing.
        bool? holds = _type.OnValues.Holds(rule, _actor.Actor, row.Values);
        if (holds == true || !_type.Rules.Rules[rule].Grants)
        {
            foreach (int column in read)
            {
                _pinned[column] = true;
            }
        }

        return holds;
    }
}

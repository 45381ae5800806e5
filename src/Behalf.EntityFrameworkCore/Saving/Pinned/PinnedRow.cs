using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Saving.Inline;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// A row as the short route takes it to be, and what its statement must find for that to be so: the old values of some
/// columns, which are its pins, and any inline check.
/// </summary>
internal sealed class PinnedRow(RowChange change, PinPlan plan)
{
    private ColumnSet? _kept;

    public RowChange Change => change;

    public PinPlan Plan => plan;

    public ColumnSet Pins { get; } = new(change.Type);

    public PinnedMembers? Members { get; } = plan.Members is null ? null : new(change, plan);

    /// <summary>The clauses that are left for the database to test on the stored row.</summary>
    public List<Clause>? OpenClauses { get; set; }

    public BoundCheck? Check { get; set; }

    /// <summary>Whether a statement has been given the row's pins.</summary>
    public bool IsInStatement { get; set; }

    /// <summary>Whether history must wait for the write, as it must for a value that the database chooses.</summary>
    public bool HistoryWaitsForWrite { get; private set; }

    /// <summary>Notes that the update sends a column its stored value, which a pin must then prove.</summary>
    public void Keep(Column column)
    {
        _kept ??= new(change.Type);
        _kept.Value.Add(column);
    }

    /// <summary>Whether an update may leave another value in the column.</summary>
    public bool Changes(Column column) =>
        change.IsPending(column) || (change.Updates(column) && _kept?.Contains(column) != true);

    /// <summary>Whether an update leaves alone all that a rule reads of the row.</summary>
    public bool Leaves(MappedRule rule)
    {
        foreach (Column column in rule.Inputs)
        {
            if (Changes(column))
            {
                return false;
            }
        }

        return Members is not { Changed: [_, ..] changed } || !Reads(rule, changed);
    }

    /// <summary>Takes the new values from the tracker. False if history could not tell what will be stored.</summary>
    public bool TryReadNew()
    {
        var values = RowValues.Empty(change.Type);
        foreach (PinColumn column in plan.Columns)
        {
            object? value = change.NewValue(column.Column);
            if (column.IsRecorded
                && (change.Access == Access.Create || change.Updates(column.Column))
                && !TryTakeAsStored(column, ref value))
            {
                return false;
            }

            values[column.Column] = value;
        }

        change.After = new(change.Type, values, Members?.NewTexts);
        return true;
    }

    /// <summary>After the write: takes the values that the database chose.</summary>
    public void ReadGenerated()
    {
        RowValues values = change.After!.Values;
        foreach (PinColumn column in plan.Columns)
        {
            if (change.Entry.HasStoreGeneratedValue(column.Column.Property))
            {
                values[column.Column] = change.Entry.GetCurrentValue(column.Column.Property);
            }
        }
    }

    /// <summary>Pins the columns that a verdict rests on. The statement has the key already.</summary>
    public void Pin(Column[] columns)
    {
        foreach (Column column in columns)
        {
            if (!column.Property.IsPrimaryKey())
            {
                Pins.Add(column);
            }
        }
    }

    /// <summary>Whether SQL can compare each pinned column with its old value.</summary>
    public bool CanComparePins()
    {
        foreach (PinColumn column in plan.Columns)
        {
            ColumnType type = column.Column.Type;
            if (!Pins.Contains(column.Column) || change.Before![column.Column] is not { } old)
            {
                continue;
            }

            // A provider may refuse a posted time for its kind or its offset.
            if (type.Stored == typeof(DateTime) || type.Stored == typeof(DateTimeOffset))
            {
                if (!type.TryPredict(old, out object? stored))
                {
                    return false;
                }

                TakeAsOld(column.Column, stored);
            }

            if (!type.HasEquality || !type.TryConvert(old, out _))
            {
                return false;
            }
        }

        return true;
    }

    private static bool Reads(MappedRule rule, List<MemberColumn> members) =>
        members.Exists(member => rule.Reads(member.Field.Path));

    /// <summary>A column that the save leaves alone keeps that value, or history would see a change.</summary>
    private void TakeAsOld(Column column, object? stored)
    {
        RowValues before = change.Before!.Values;
        before[column] = stored;
        if (change.After is { Values: var after } && !change.Updates(column))
        {
            after[column] = stored;
        }
    }

    private bool TryTakeAsStored(PinColumn column, ref object? value)
    {
        if (!change.IsPending(column.Column))
        {
            // A chosen key may have a holder who is being deleted just now. Its entry must come before this row's.
            HistoryWaitsForWrite |=
                column.IsKey && change.Access == Access.Create && column.Column.Type.Stored != typeof(Guid);
            return column.Column.Type.TryPredict(value, out value);
        }

        // EF Core reads back a value that is generated, but not one that it is only told to leave out.
        HistoryWaitsForWrite = true;
        return change.Entry.IsStoreGenerated(column.Column.Property)
            || change.Entry.HasTemporaryValue(column.Column.Property);
    }
}

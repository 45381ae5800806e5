using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>What a save does to the columns of one row's owned members, and the pins among them.</summary>
internal sealed class PinnedMembers(RowChange change, PinPlan plan)
{
    private readonly List<IColumn> _written = [];

    /// <summary>Each field's text before the save, as far as history and stamps need it.</summary>
    public string?[] OldTexts { get; } = new string?[change.Type.Embedded.Length];

    public string?[] NewTexts { get; } = new string?[change.Type.Embedded.Length];

    /// <summary>The columns that get another value than they have, or than a new object has.</summary>
    public List<MemberColumn> Changed { get; } = [];

    public List<(MemberColumn Column, object? Old)> Pins { get; } = [];

    public bool AnyIsWritten => _written.Count > 0;

    /// <summary>Finds the owner of each owned entry. False if one is not what the short route can write.</summary>
    public static bool TryIncludeOwners(PendingSave save)
    {
        foreach (IUpdateEntry entry in save.Owned)
        {
            if (OwnerOf(save, entry) is not { } owner
                || save.Include(owner) is not { } change
                || PinPlan.For(change.Type)?.Members?.Types.Contains(entry.EntityType) != true
                || !GoesWith(entry, change))
            {
                return false;
            }

            change.Owned ??= [];
            change.Owned.Add(entry);
        }

        return true;
    }

    /// <param name="stored">Each field's stored value, or nothing where the tracker's must do.</param>
    public Standing Read(object?[]? stored)
    {
        foreach (MemberColumn column in plan.Members!.Columns)
        {
            IUpdateEntry? was = EntryOf(column, unlessIt: EntityState.Added);
            IUpdateEntry? now = EntryOf(column, unlessIt: EntityState.Deleted);
            object? claimed = was?.GetOriginalValue(column.Property);
            object? value = now?.GetCurrentValue(column.Property);
            object? old = stored is null ? claimed : stored[column.Field.Ordinal];

            // EF Core writes what is marked, all of a member that comes or goes, and the difference to a replaced one.
            bool isWritten = was == now
                ? now?.IsModified(column.Property) == true
                : was is null || now is null || !column.Type.Same(claimed, value);
            if (stored is null && isWritten && was == now && column.Type.Same(old, value))
            {
                return Standing.NeedsStoredValues;
            }

            if (stored is not null)
            {
                OldTexts[column.Field.Ordinal] = NewTexts[column.Field.Ordinal] = column.Field.Text(old);
            }

            if (!TryTake(column, old, value, isWritten))
            {
                return Standing.NeedsLocks;
            }
        }

        return Standing.Allowed;
    }

    /// <summary>Whether EF Core's statement writes just those columns of members that were judged.</summary>
    public bool Describe(IReadOnlyModificationCommand command)
    {
        int found = 0;
        foreach (IColumnModification sent in command.ColumnModifications)
        {
            if (sent.IsWrite && !Array.Exists(plan.Columns, own => own.InTable == sent.Column))
            {
                if (sent.Column is not IColumn column || !_written.Contains(column))
                {
                    return false;
                }

                found++;
            }
        }

        return found == _written.Count;
    }

    private static IUpdateEntry? OwnerOf(PendingSave save, IUpdateEntry entry)
    {
        if (entry.EntityType.FindOwnership() is not { } ownership)
        {
            return entry;
        }

        bool keepsOwner = entry.EntityState == EntityState.Added || ownership.Properties.All(part =>
            part.GetKeyValueComparer().Equals(entry.GetOriginalValue(part), entry.GetCurrentValue(part)));
        return keepsOwner && save.Tracker.FindPrincipal(entry, ownership) is { } owner ? OwnerOf(save, owner) : null;
    }

    private static bool GoesWith(IUpdateEntry member, RowChange owner)
    {
        if (owner.Access == Access.Update)
        {
            return member is not { EntityState: EntityState.Modified, SharedIdentityEntry: not null };
        }

        return member.EntityState == owner.Entry.EntityState && member.SharedIdentityEntry is null;
    }

    private IUpdateEntry? EntryOf(MemberColumn column, EntityState unlessIt) => change.Owned?.Find(entry =>
        entry.EntityType == column.Property.DeclaringType && entry.EntityState != unlessIt);

    private bool TryTake(MemberColumn column, object? old, object? value, bool isWritten)
    {
        if (change.Access == Access.Create)
        {
            return TryCreate(column, value);
        }

        if (change.Access == Access.Delete)
        {
            return !column.IsRecorded || TryPin(column, old);
        }

        return !isWritten || TryUpdate(column, old, value);
    }

    private bool TryCreate(MemberColumn column, object? value)
    {
        if (!column.IsRecorded && column.WriteRules.Length == 0)
        {
            return true;
        }

        if (!TryTakeAsNew(column, value))
        {
            return false;
        }

        if (NewTexts[column.Field.Ordinal] != column.Field.TextInBlank(change.Type.Blank))
        {
            Changed.Add(column);
        }

        return true;
    }

    private bool TryUpdate(MemberColumn column, object? old, object? value)
    {
        _written.Add(column.InTable);
        bool isSame = column.Type.Same(old, value);

        // The locked route goes by the texts, so the two must tell the same.
        if (isSame != (column.Field.Text(old) == column.Field.Text(value)))
        {
            return false;
        }

        if (isSame)
        {
            return TryPin(column, old) && TryTakeAsNew(column, value);
        }

        Changed.Add(column);
        if (column.Property.IsForeignKey())
        {
            return false;
        }

        // Stamps are due only on a real change, and one pin proves that there is one.
        bool needsPin = column.IsRecorded || (plan.StampsEverySave && Changed.Count == 1);
        return (!needsPin || TryPin(column, old)) && (!column.IsRecorded || TryTakeAsNew(column, value));
    }

    private bool TryPin(MemberColumn column, object? old)
    {
        if (!column.Type.TryPredictExactly(old, out object? stored))
        {
            return false;
        }

        Pins.Add((column, stored));
        OldTexts[column.Field.Ordinal] = column.Field.Text(stored);
        return true;
    }

    private bool TryTakeAsNew(MemberColumn column, object? value)
    {
        bool isKnown = column.Type.TryPredict(value, out object? stored);
        NewTexts[column.Field.Ordinal] = column.Field.Text(stored);
        return isKnown;
    }
}

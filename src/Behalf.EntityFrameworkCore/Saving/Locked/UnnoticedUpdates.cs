using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// Finds the updates whose rows, as far as any check goes, are the same after the write as before it.
/// </summary>
internal static class UnnoticedUpdates
{
    /// <summary>Call it once the rows are read and stamped, and before the write.</summary>
    public static HashSet<RowChange> In(PendingSave save)
    {
        // These can change rows, or what rules find, with no entry to say so.
        bool reachesFurther = save.HasSideEffects
            || save.ReusesKeys
            || save.Links.Count > 0
            || save.Entries.Exists(entry => entry.EntityState == EntityState.Deleted && !entry.EntityType.IsOwned())
            || save.Entries.Exists(entry => save.Rules.DutiesOf(entry.EntityType).HasWriteLogic);
        if (reachesFurther)
        {
            return [];
        }

        HashSet<IEntityType> written = [.. save.Entries.Select(entry => entry.EntityType.Family())];
        HashSet<ProtectedType> types =
            [.. save.Changes
                .Select(change => change.Type)
                .Distinct()
                .Where(type => IsJudgedAsWhole(save, type, written))];
        return [.. save.Changes.Where(change => types.Contains(change.Type) && KeepsWhatIsRead(change))];
    }

    /// <summary>
    /// Whether nothing asks which of its fields have changed, and no rule reads a type that the save writes.
    /// </summary>
    private static bool IsJudgedAsWhole(PendingSave save, ProtectedType type, HashSet<IEntityType> written)
    {
        bool ReadsWritten(MappedRule rule) => rule.CallsFunctions
            || Array.Exists(rule.Routes.All, read => written.Contains(read) || MayShowOtherRows(read))
            || (rule.Parent is { } parent
                && save.Rules.Below(parent.Entity).Any(followed => followed.Rules.Any(ReadsWritten)));

        return !save.Rules.DutiesOf(type.Entity).MayNeedHistory
            && type is { ChangeRules: [], Layout: { SharesRowWithPrincipal: false, HasWriteLogic: false } }
            && !type.Rules.Any(rule =>
                rule.Kind is RuleKind.WritableIf or RuleKind.AllowUpdateOf or RuleKind.DeletedWhen
                || ReadsWritten(rule));
    }

    private static bool MayShowOtherRows(IEntityType root) =>
        root.GetDerivedTypesInclusive().Any(entity => entity.IsQueriedElsewhere() || entity.RowSharingKeys().Any());

    private static bool KeepsWhatIsRead(RowChange change)
    {
        bool DecidesMore(Column column) => column.Property.IsForeignKey()
            || column.Property == change.Type.Entity.FindDiscriminatorProperty()
            || change.Type.Layout.IsAliased(column);

        return change is { Access: var access, Before: { } stored }
            && access == Access.Update
            && change.Type.Rules.All(rule =>
                change.LeavesUnchanged(rule) && !rule.Inputs.Any(change.Type.Layout.IsAliased))
            && change.Type.Columns.Where(DecidesMore)
                .All(column => !change.IsPending(column) && column.Same(stored[column], change.NewValue(column)));
    }
}

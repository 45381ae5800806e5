using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Throws for the first change in a save that the policies refuse.</summary>
internal sealed class SaveJudge(RowChange[] changes, IUpdateEntry[] entries, ModelRules rules, IActor? actor)
{
    public void JudgeStoredRows()
    {
        List<(RowChange Change, Verdict Verdict)> refused = [];
        HashSet<RowKey> deleted = [.. entries.Where(entry => entry.EntityState == EntityState.Deleted && rules.ForSaving(entry.EntityType) is null).SelectMany(KeysOf)];
        foreach (RowChange change in changes.Where(change => change.Access != Access.Create))
        {
            Verdict verdict = change.Before is { } stored ? change.Type.Rules.Judge(change.Access, rule => stored.Holds[rule]) : new(false, null, Unreadable: true);
            if (verdict.Allowed != true)
            {
                refused.Add((change, verdict));
            }
            else if (change.Access == Access.Delete)
            {
                deleted.UnionWith(KeysOf(change.Entry));
            }
        }

        // Cascades spread only from deletions that were allowed, so two rows cannot vouch for each other.
        while (refused.RemoveAll(item => Cascades(item.Change, deleted)) > 0)
        {
        }

        foreach (RowChange change in changes.Where(change => change.Access == Access.Update))
        {
            Cascades(change, deleted);
        }

        if (refused is [var (first, why), ..])
        {
            throw why.Unreadable ? new AccessDeniedException(first.Type.Entity.ClrType, first.Access, null, null, isHidden: true) : first.Refusal(why.Rule);
        }

        foreach (RowChange change in changes.Where(change => change.Access == Access.Update))
        {
            RefuseMove(change);
        }
    }

    /// <summary>Refuses what memory can already tell, so that no constraint error comes first and speaks of other rows.</summary>
    public void JudgeAhead()
    {
        foreach (RowChange change in Written())
        {
            object entity = change.Entry.ToEntityEntry().Entity;
            Judge(change, rule => change.Type.ColumnsReadBy[rule].All(column => IsKnown(change, column)) ? change.Type.Rules.Holds(rule, actor, entity) : null);
        }
    }

    public void JudgeNewRows()
    {
        HashSet<RowKey> updated = [.. Written().Where(change => change.Access == Access.Update).Select(change => change.Key)];
        foreach (RowChange change in Written())
        {
            StoredRow after = change.After ?? throw change.Refusal(null);
            Judge(change, rule => after.Holds[rule] || FollowsOneOf(updated, change.Type, rule, after));
        }
    }

    // A parent that this save updates answers for itself. Its new row alone would fail a BeforeChange rule that it passed.
    private static bool FollowsOneOf(HashSet<RowKey> parents, ProtectedType type, int rule, StoredRow row) =>
        type.Rules.ConditionOf(rule) is Condition.Follows follows && type.Entity.FindNavigation(follows.Parent.Member.Name) is { IsOnDependent: true, ForeignKey: var key }
        && parents.Contains(new(key.PrincipalKey, [.. key.Properties.Select(part => row.Values[type.IndexOf(part)])]));

    private static void Judge(RowChange change, Func<int, bool?> onNewRow)
    {
        TypeRules type = change.Type.Rules;
        Verdict row = type.Judge(change.Access, rule => type.Rules[rule].LooksAtStoredRow && change.Before is { } stored ? stored.Holds[rule] : onNewRow(rule));
        if (row.Allowed == false)
        {
            throw change.Refusal(row.Rule);
        }

        foreach (Column column in change.Supplied().Where(column => !change.Entry.HasStoreGeneratedValue(column.Property)))
        {
            Verdict field = type.JudgeField(RuleKind.WritableIf, column.Path, rule => (change.Before?.Holds[rule] ?? true) & onNewRow(rule));
            if (field.Allowed == false)
            {
                throw change.Refusal(field.Rule, column.Path);
            }
        }
    }

    // The object stands for the new row only where it holds what will be stored. Text is left to the column's collation.
    private static bool IsKnown(RowChange change, Column column) => column.Property.ClrType != typeof(string)
        && !change.Entry.IsStoreGenerated(column.Property) && !change.Entry.HasTemporaryValue(column.Property)
        && column.Same(change.NewValue(change.Type.IndexOf(column.Property)), change.Entry.GetCurrentValue(column.Property));

    private static IEnumerable<RowKey> KeysOf(IUpdateEntry entry) => [RowChange.KeyOf(entry, entry.EntityType.FindPrimaryKey()!)];

    private static bool Cascades(RowChange change, HashSet<RowKey> deleted)
    {
        IForeignKey[] orphaned = change.Before is not { } stored ? [] :
            [.. change.Type.Entity.GetForeignKeys().Where(key => deleted.Contains(new(key.PrincipalKey, [.. key.Properties.Select(part => stored.Values[change.Type.IndexOf(part)])])))];
        change.Cascaded = change.Access == Access.Delete
            ? orphaned.Any(key => key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade)
            : orphaned.Length > 0 && change.Supplied().Any() && change.Supplied().All(column =>
                change.Entry.GetCurrentValue(column.Property) is null && orphaned.Any(key => key.Properties.Contains(column.Property)));
        if (change.Cascaded && change.Access == Access.Delete)
        {
            deleted.UnionWith(KeysOf(change.Entry));
        }

        return change.Cascaded;
    }

    /// <summary>A creation stamp is put back in silence, unless the caller tried to move the row where the rules forbid it.</summary>
    private void RefuseMove(RowChange change)
    {
        Column[] moved = [.. change.Supplied().Where(column => !column.Same(column.Property.Sentinel, change.Entry.GetCurrentValue(column.Property))
            && change.Type.Stamps.Any(stamp => !stamp.OnEverySave && stamp.Field == column.Path))];
        TypeRules type = change.Type.Rules;
        Verdict verdict = type.Judge(Access.Update, rule => !type.Rules[rule].LooksAtStoredRow && change.Type.ColumnsReadBy[rule].Any(moved.Contains)
            ? type.Holds(rule, actor, change.Entry.ToEntityEntry().Entity)
            : change.Before!.Holds[rule]);
        if (moved.Length > 0 && verdict.Allowed == false)
        {
            throw change.Refusal(verdict.Rule, moved[0].Path);
        }
    }

    private IEnumerable<RowChange> Written() => changes.Where(change => change.Access != Access.Delete && !change.Cascaded);
}

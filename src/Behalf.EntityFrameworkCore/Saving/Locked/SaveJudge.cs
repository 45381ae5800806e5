using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// Throws for the first change in a save that the policies refuse. It looks three times: at what is stored, ahead, and
/// after.
/// </summary>
internal sealed class SaveJudge(PendingSave save, IActor? actor, OwnedRows owned, SideEffects sideEffects)
{
    private readonly RelationJudge _relations = new(save, actor);
    private readonly SoftDeletions _softDeletions = new(save, actor);
    private readonly Dictionary<RowChange, WrittenFields> _fields = [];

    private HiddenRowGrants HiddenRows => field ??= new(save, _relations);

    private ForeignKeyCheck ForeignKeys => field ??= new(save, HiddenRows.MayAllowAsync);

    private LinkCheck Links => field ??= new(save, _relations, HiddenRows);

    private IEnumerable<RowChange> Written =>
        save.Changes.Where(change => change.Access != Access.Delete && !change.FollowsDeletion);

    private Dictionary<RowKey, IUpdateEntry> Deleted => field ??= save.KeysIn(EntityState.Deleted);

    /// <summary>An update or a deletion needs the row as it is stored to allow it.</summary>
    public async Task JudgeStoredRowsAsync()
    {
        IEnumerable<RowChange> ofStoredRows =
            save.Changes.Where(change => change.Access != Access.Create && !change.DeletesNothing);
        HashSet<RowChange> excused = _softDeletions.MayBeExcused();
        RowChange[] refused = [.. ofStoredRows.Where(change => !excused.Contains(change) && !MayBeAllowed(change))];
        await Cascades.MarkAsync(save, [.. refused]).ConfigureAwait(false);
        if (Array.Find(refused, change => !change.FollowsDeletion && !IsDisplaced(change)) is { } first)
        {
            Access access = _softDeletions.MayInclude(first) ? Access.Delete : first.Access;
            throw RowJudge.RefusalOfStored(first.Type, access, first.Before);
        }

        foreach (RowChange change in Written.Where(change => change.Access == Access.Update))
        {
            RefuseMove(change);
        }
    }

    /// <summary>
    /// Refuses what can already be told, so that no constraint error comes first and speaks of other rows.
    /// </summary>
    public async Task JudgeAheadAsync()
    {
        await _relations.AskAheadAsync(Written).ConfigureAwait(false);
        HashSet<RowChange> excused = _softDeletions.MayBeExcused();
        foreach (RowChange change in Written)
        {
            _fields[change] = new(change);
            JudgeAhead(change, excused.Contains(change));
        }

        await owned.CheckOwnersAsync().ConfigureAwait(false);
        await Links.CheckBeforeWriteAsync().ConfigureAwait(false);
        await ForeignKeys.CheckBeforeWriteAsync().ConfigureAwait(false);

        // Only an actor who may name the principal learns that it has a dependent already.
        RowChange? kept =
            save.Changes.Find(change => IsDisplaced(change) && !change.Before!.Outcomes.Allow(Access.Delete));
        if (kept is not null)
        {
            throw RowJudge.RefusalOfStored(kept.Type, Access.Delete, kept.Before);
        }
    }

    /// <summary>The verdict that counts: on the rows as the write left them.</summary>
    public async Task JudgeNewRowsAsync()
    {
        await _relations.AskAfterWriteAsync().ConfigureAwait(false);
        HashSet<RowChange> excused = _softDeletions.Excused();
        foreach (RowChange change in Written)
        {
            JudgeNewRow(change, excused.Contains(change));
        }

        foreach (AffectedRow row in sideEffects.Rows.Where(row => row.NeedsPermission))
        {
            JudgeSideEffect(row);
        }

        await Links.CheckAfterWriteAsync().ConfigureAwait(false);
        await ForeignKeys.CheckAfterWriteAsync().ConfigureAwait(false);
        HiddenRows.RequireAfterWrite();
    }

    private static bool IsDisplaced(RowChange change) =>
        change.Access == Access.Delete && change.Entry.EntityState == EntityState.Added;

    /// <summary>Which fields an update changes, and so whether it is allowed, is known only later.</summary>
    private bool MayBeAllowed(RowChange change)
    {
        if (change.Before is not { } stored)
        {
            return false;
        }

        if (change.Access == Access.Delete)
        {
            return stored.Outcomes.Allow(Access.Delete);
        }

        return stored.Type.Rules.JudgeUpdateOf([], stored.OutcomeOf).Allowed == true
            || (_softDeletions.MayInclude(change) && stored.Outcomes.Allow(Access.Delete));
    }

    private void JudgeAhead(RowChange change, bool deletionIsExcused)
    {
        bool? Holds(MappedRule rule) => _relations.HoldsAhead(change, rule);

        string[] fields = [.. _fields[change].Ahead()];
        if (change.Before is not { } stored)
        {
            new RowJudge(change.Type, Access.Create, before: null, Holds).RequireCreate(fields, followsNewParent: null);
            return;
        }

        // Where only the database can tell a soft delete from an update, the verdict must wait for it.
        if (!_softDeletions.MayInclude(change) || change.Type.Rules.SoftDeletes.All(rule => Holds(rule) is not null))
        {
            new UpdateJudge(stored, change.Type, Holds, fields).Require(deletionIsExcused);
        }
    }

    private void JudgeNewRow(RowChange change, bool deletionIsExcused)
    {
        bool? Holds(MappedRule rule) => _relations.Holds(change, rule);

        StoredRow after = change.After!;
        string[] fields = [.. _fields[change].AfterWrite()];
        var row = new RowJudge(after.Type, change.Access, change.Before, Holds);
        if (change.Before is { } stored)
        {
            var update = new UpdateJudge(stored, after.Type, Holds, fields);
            update.Require(deletionIsExcused);
            update.RequireOfChange(actor, after);
        }
        else
        {
            row.RequireCreate(fields, _relations.FollowOfNewParent(change));
        }

        if (after.Type == change.Type)
        {
            return;
        }

        row.RequireEntryInto(from: change.Type);
        if (change.Before is { } left)
        {
            // The type that it leaves has its say on the fields too.
            new RowJudge(change.Type, change.Access, left, left.OutcomeOf).RequireWritable(fields);
        }
    }

    private void JudgeSideEffect(AffectedRow row)
    {
        StoredRow before = row.Before;
        if (row.After is not { } after)
        {
            if (!GoesWithPrincipal(before) && !before.Outcomes.Allow(Access.Delete))
            {
                throw RowJudge.RefusalOfStored(before.Type, Access.Delete, before);
            }

            return;
        }

        string[] fields = [.. WrittenFields.Between(before, after)];
        if (fields.Length == 0)
        {
            return;
        }

        var judge = new UpdateJudge(before, after.Type, after.OutcomeOf, fields);
        judge.Require(deletionIsExcused: false);
        judge.RequireOfChange(actor, after);
        if (Array.Find(before.Type.Stamps, stamp => fields.Contains(stamp.Column.Path)) is { } moved)
        {
            throw new AccessDeniedException(
                before.Type.Entity.ClrType, Access.Update, moved.Column.Path, rule: null, isHidden: false,
                "it is a stamp, and another type that shares its column would change it.");
        }
    }

    /// <summary>A dependent goes with the row that it shares, as in a cascade.</summary>
    private bool GoesWithPrincipal(StoredRow dependent) =>
        dependent.Type.Entity.RowSharingKeys().Any(key => Deleted.ContainsKey(RowKey.NamedBy(key, dependent.ValueOf)));

    /// <summary>
    /// A creation stamp is put back in silence, unless the caller tried to move the row where the rules may forbid it.
    /// </summary>
    private void RefuseMove(RowChange change)
    {
        ProtectedType type = change.Type;
        IEnumerable<Column> changed =
            type.Stamps.Where(stamp => !stamp.Stamp.OnEverySave).Select(stamp => stamp.Column).Where(change.IsSupplied);
        foreach (Column moved in changed)
        {
            if (change.IsBlank(moved))
            {
                continue;
            }

            UnsavedRow row = change.AsUnsaved();
            bool? Holds(MappedRule rule) =>
                !rule.IsBeforeChange && rule.Columns.Contains(moved)
                    ? row.HoldsInMemory(rule, actor)
                    : change.Before!.OutcomeOf(rule);

            // One who may only delete the row is here for a soft delete, and the same rules must still allow that.
            Verdict verdict = type.Rules.JudgeUpdateOf([], Holds);
            if (verdict.Allowed != true
                && !(_softDeletions.MayInclude(change) && type.Rules.Judge(Access.Delete, Holds).Allowed == true))
            {
                throw new AccessDeniedException(
                    type.Entity.ClrType, Access.Update, moved.Path, verdict.Rule, isHidden: false)
                {
                    Decision = type.Rules.Explain(Access.Update, Holds, moved.Path),
                };
            }
        }
    }
}

using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Finds out what each change's row really is before the write, and what it has become after it.</summary>
internal sealed class SavedRows(PendingSave save, ActorSnapshot actor)
{
    /// <summary>System is never judged, so only its history needs rows.</summary>
    private IEnumerable<RowChange> Watched => save.Changes.Where(change =>
        !actor.IsSystem || save.Rules.DutiesOf(change.Type.Entity) is { MayNeedHistory: true } or { IsLink: true });

    public async Task LockAndReadAsync()
    {
        // Every save locks its tables in the order in which EF Core writes them, so that two do not wait for each
        // other.
        IGrouping<ProtectedType, RowChange>[] byType = [.. Watched.Where(MayFindRow).GroupBy(change => change.Type)
            .OrderBy(
                changes => changes.Key.Layout.Tables.FirstOrDefault()?.SchemaQualifiedName, StringComparer.Ordinal)];
        foreach (IGrouping<ProtectedType, RowChange> changes in byType)
        {
            ProtectedType type = changes.Key;
            RowKey[] keys = [.. changes.Select(change => change.Key)];
            Dictionary<RowKey, StoredRow> rows = await LockAndReadAsync(type, keys).ConfigureAwait(false);
            foreach (RowChange change in changes)
            {
                TakeAsBefore(change, rows.GetValueOrDefault(change.Key));
            }

            if (type.Layout.MayLeaveNoRow)
            {
                RowChange[] missing =
                    [.. changes.Where(change => change.Access != Access.Create && !rows.ContainsKey(change.Key))];
                await AllowForEmptyDependentsAsync(type, missing).ConfigureAwait(false);
            }
        }
    }

    /// <param name="unnoticed">Updates that no rule can notice and no history records, which need no reading.</param>
    public async Task ReadAgainAsync(HashSet<RowChange> unnoticed)
    {
        foreach (RowChange change in unnoticed)
        {
            change.After = change.Before;
        }

        IEnumerable<IGrouping<ProtectedType, RowChange>> byType =
            Watched.Where(MayLeaveRow).Except(unnoticed).GroupBy(change => change.Type);
        foreach (IGrouping<ProtectedType, RowChange> changes in byType)
        {
            RowKey[] keys = [.. changes.Select(change => change.Key)];
            Dictionary<RowKey, StoredRow> rows = await ReadAsAnyTypeAsync(changes.Key, keys).ConfigureAwait(false);
            foreach (RowChange change in changes)
            {
                change.After = rows.GetValueOrDefault(change.Key);
                if (change.After is null && change.Access != Access.Delete)
                {
                    await ExplainMissingRowAsync(change).ConfigureAwait(false);
                }
            }

            await RefuseRepeatedKeysAsync(changes.Key, changes.Where(change => change.Access == Access.Create))
                .ConfigureAwait(false);
        }
    }

    private Task<Dictionary<RowKey, StoredRow>> LockAndReadAsync(ProtectedType type, RowKey[] keys)
    {
        bool mayBeOfOtherType = actor.IsSystem && RelativesOf(type).Any();
        return keys is [{ IsComplete: true } only] && !mayBeOfOtherType && save.Rows.Source.CanLockAsItReads(type)
            ? save.Rows.LockAndReadAsync(type, only)
            : RowLocks.TakeAndReadAsync(save.Call, type, keys, () => ReadStoredAsync(type, keys));
    }

    /// <summary>A new dependent in its principal's table is written by an UPDATE, over whatever is there.</summary>
    private bool MayFindRow(RowChange change) => change.Access != Access.Create
        || (change.Type.Layout.SharesRowWithPrincipal
            && change.Entry.SharedIdentityEntry is null
            && !save.IsInInsertedRow(change.Entry));

    /// <summary>
    /// A deleted row can outlive a trigger, a stored procedure, or a conflict that the app suppressed.
    /// </summary>
    private bool MayLeaveRow(RowChange change) => change.Access != Access.Delete
        || (!change.IsReplaced && (change.Type.Layout.HasWriteLogic || save.Services.Conflicts.AnyMissed));

    /// <summary>
    /// An actor's stub of the wrong type must fail as a missing row does, so mostly the other types are not asked.
    /// </summary>
    private Task<Dictionary<RowKey, StoredRow>> ReadStoredAsync(ProtectedType type, RowKey[] keys) =>
        actor.IsSystem || type.Layout.SharesRowWithPrincipal
            ? ReadAsAnyTypeAsync(type, keys)
            : save.Rows.ReadAsync(type, keys);

    private async Task<Dictionary<RowKey, StoredRow>> ReadAsAnyTypeAsync(ProtectedType likely, RowKey[] keys)
    {
        Dictionary<RowKey, StoredRow> rows = await save.Rows.ReadAsync(likely, keys).ConfigureAwait(false);
        if (!likely.Layout.KeysMayRepeatAcrossTables)
        {
            IEnumerable<RowKey> missing = keys.Where(key => !rows.ContainsKey(key));
            Dictionary<RowKey, StoredRow> ofRelatives =
                await save.Rows.ReadAsync(RelativesOf(likely), missing).ConfigureAwait(false);
            foreach ((RowKey key, StoredRow row) in ofRelatives)
            {
                rows[key] = row;
            }
        }

        return rows;
    }

    private static IEnumerable<IEntityType> RelativesOf(ProtectedType type) =>
        type.Entity.GetRootType().GetConcreteDerivedTypesInclusive().Where(entity => entity != type.Entity);

    private void TakeAsBefore(RowChange change, StoredRow? stored)
    {
        if (stored is null)
        {
            return;
        }

        if (change.Access == Access.Create)
        {
            save.IncludeDisplaced(stored, change);
        }
        else if (stored.Type == change.Type)
        {
            change.Before = stored;
        }
        else if (actor.IsSystem && (stored.Type.KeepsHistory || change.Type.KeepsHistory))
        {
            throw new InvalidOperationException(
                $"The stored row is not a {change.Type.Entity.ShortName()}, so its history cannot be written. "
                + "Load it, or attach it as its own type.");
        }
    }

    /// <summary>
    /// The context can track an optional dependent whose columns are all null, which the database does not count as a
    /// row.
    /// </summary>
    private async Task AllowForEmptyDependentsAsync(ProtectedType type, RowChange[] changes)
    {
        foreach (IForeignKey key in type.Entity.RowSharingKeys())
        {
            // Under a hidden principal it must fail as a hidden dependent does.
            Dictionary<RowKey, TestedRow> principals = await save.Rows
                .TestAsync(key.PrincipalEntityType, changes.Select(change => change.NewTarget(key)), Access.Read)
                .ConfigureAwait(false);
            IEnumerable<RowChange> underReadable =
                changes.Where(change => principals.GetValueOrDefault(change.NewTarget(key)) is { Passes: true });
            foreach (RowChange change in underReadable)
            {
                change.DeletesNothing = change.Access == Access.Delete;
                change.Access = change.DeletesNothing ? Access.Delete : Access.Create;
            }
        }
    }

    /// <summary>Accounts for a row that was written and cannot be found, or throws.</summary>
    private async Task ExplainMissingRowAsync(RowChange change)
    {
        if (change.Before is null && actor.IsSystem && change.Access == Access.Update)
        {
            // There never was a row, and the app suppressed the conflict.
            return;
        }

        bool wentWithParent = change.Before is not null && save.Deletes;
        bool mayBeGone = wentWithParent || change.Type.Layout.MayLeaveNoRow;
        if (!mayBeGone || !IsOfKnownType(change))
        {
            throw new InvalidOperationException(
                $"The saved {change.Type.Entity.ShortName()} cannot be found by its key, so it can be neither checked "
                + "nor recorded, and nothing was saved. Give it a key that its column stores unchanged, and a "
                + "discriminator that the model knows.");
        }

        UnsavedRow row = change.AsUnsaved();
        bool? InMemory(MappedRule rule) => rule switch
        {
            _ when actor.IsSystem => null,
            _ when change.LeavesUnchanged(rule) => change.Before!.OutcomeOf(rule),
            _ => row.HoldsInMemory(rule, actor.Actor),
        };

        MappedRule[] open =
            [.. change.Type.Rules.Where(rule => !actor.IsSystem && InMemory(rule) is null && row.CanAsk(rule))];
        RuleOutcomes? asked = open.Length == 0
            ? null
            : await row.AskAsync(save.Rows.Source, open).ConfigureAwait(false);
        change.After = new(
            change.Type,
            row.Values,
            texts: null,
            RuleOutcomes.From(change.Type, rule => InMemory(rule) ?? asked?.Of(rule)));
        change.LeavesNoRow = true;
    }

    /// <summary>No query finds a row whose discriminator the model does not know, though it is there.</summary>
    private static bool IsOfKnownType(RowChange change)
    {
        IEntityType root = change.Type.Entity.GetRootType();
        return root.FindDiscriminatorProperty() is not { } discriminator
            || root.GetConcreteDerivedTypesInclusive()
                .Any(entity => Equals(entity.GetDiscriminatorValue(), change.NewValue(discriminator)));
    }

    /// <summary>A new row with a hidden relative's key would take over that row's children and history.</summary>
    private async Task RefuseRepeatedKeysAsync(ProtectedType type, IEnumerable<RowChange> created)
    {
        if (!type.Layout.KeysMayRepeatAcrossTables)
        {
            return;
        }

        IEnumerable<RowKey> keys = created.Select(change => change.Key);
        Dictionary<RowKey, StoredRow> taken = await save.Rows.ReadAsync(RelativesOf(type), keys).ConfigureAwait(false);
        if (taken.Count > 0)
        {
            throw new DbUpdateException(
                $"A new {type.Entity.ShortName()} has the key of a row in another table of its hierarchy, and nothing "
                + "was saved. Give it a key that no other type there uses.");
        }
    }
}

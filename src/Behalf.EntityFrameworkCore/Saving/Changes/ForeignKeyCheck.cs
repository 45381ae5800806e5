using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Changes;

/// <summary>
/// A new or changed foreign key must name a row that the actor can read, or one added in the same save.
/// </summary>
/// <param name="save">The save.</param>
/// <param name="mayNameHiddenRow">Whether a rule lets a key name a row that exists and cannot be read.</param>
internal sealed class ForeignKeyCheck(PendingSave save, Func<Reference, Task<bool>>? mayNameHiddenRow = null)
{
    private readonly List<Reference> _postponed = [];

    /// <summary>Whether some keys can be checked only by <see cref="CheckAfterWriteAsync"/>.</summary>
    public bool IsUnfinished => _postponed.Count > 0;

    private ILookup<IUpdateEntry, RowChange> Owners => field ??= save.Changes
        .SelectMany(owner => owner.Owned ?? [], (owner, owned) => (owner, owned))
        .ToLookup(pair => pair.owned, pair => pair.owner);

    public async Task CheckBeforeWriteAsync()
    {
        _postponed.AddRange(save.References.Where(IsLeftToDatabase));
        Dictionary<Reference, TestedRow?> unreadable =
            await UnreadableAsync(save.References.Except(_postponed)).ConfigureAwait(false);
        foreach ((Reference reference, TestedRow? target) in unreadable)
        {
            bool isUnneeded = target is null && SharesRowWithAnother(reference, unreadable);
            if (isUnneeded
                || await IsAlreadyStoredAsync(reference).ConfigureAwait(false)
                || await IsGrantedAsync(reference, target).ConfigureAwait(false))
            {
                continue;
            }

            if (!save.KeysIn(EntityState.Added).Keys.Any(TargetOf(reference).Resembles))
            {
                throw Refusal(reference);
            }

            // It may spell a new row's key in another way, which only the database can tell.
            _postponed.Add(reference);
        }
    }

    public async Task CheckAfterWriteAsync()
    {
        if (!IsUnfinished)
        {
            return;
        }

        Dictionary<RowKey, IUpdateEntry> added = save.KeysIn(EntityState.Added);
        foreach ((Reference reference, TestedRow? target) in await UnreadableAsync(_postponed).ConfigureAwait(false))
        {
            bool isNew = target is not null && added.ContainsKey(target.Key);
            if (!isNew && !await IsGrantedAsync(reference, target).ConfigureAwait(false))
            {
                throw Refusal(reference);
            }
        }
    }

    public static AccessDeniedException Refusal(Reference reference) => new(
        reference.Entry.EntityType.ClrType,
        reference.Entry.EntityState == EntityState.Added ? Access.Create : Access.Update,
        string.Join(", ", reference.Key.Properties.Select(part => part.Name)),
        rule: null,
        isHidden: false,
        $"the {reference.Key.PrincipalEntityType.ShortName()} that it names is missing or hidden. "
        + "If the actor may name one that they cannot read, declare MayNameHiddenRowIf on the field.");

    private static bool IsLeftToDatabase(Reference reference) =>
        reference.Key.Properties.Any(part =>
            reference.Entry.IsStoreGenerated(part) && !reference.Entry.HasTemporaryValue(part));

    /// <summary>A dependent that can share its row with several types of principal needs only one of them.</summary>
    private static bool SharesRowWithAnother(Reference reference, Dictionary<Reference, TestedRow?> unreadable)
    {
        IForeignKey[] sharing = [.. reference.Entry.EntityType.RowSharingKeys()];
        return sharing.Contains(reference.Key)
            && sharing.Any(key => !unreadable.ContainsKey(reference with { Key = key }));
    }

    private async Task<bool> IsGrantedAsync(Reference reference, TestedRow? target) =>
        target is not null && mayNameHiddenRow is not null && await mayNameHiddenRow(reference).ConfigureAwait(false);

    /// <summary>
    /// The stored values of an unprotected or owned row are not at hand, so they are asked for only when it matters.
    /// </summary>
    private async Task<bool> IsAlreadyStoredAsync(Reference reference)
    {
        IUpdateEntry entry = reference.Entry;
        if (entry.EntityState != EntityState.Modified
            || save.ChangeOf(entry) is not null
            || entry.EntityType.IsMappedToJson())
        {
            return false;
        }

        var row = RowKey.Of(entry, entry.EntityType.FindPrimaryKey()!);
        return await save.Rows.NamesAsync(row, reference.Key, TargetOf(reference)).ConfigureAwait(false);
    }

    /// <summary>
    /// The references that need a readable row and lack one, each with the row that it names, if there is one.
    /// </summary>
    private async Task<Dictionary<Reference, TestedRow?>> UnreadableAsync(IEnumerable<Reference> references)
    {
        Dictionary<RowKey, IUpdateEntry> added = save.KeysIn(EntityState.Added);
        IEnumerable<(Reference Reference, RowKey Target)> toAsk = references
            .Select(reference => (Reference: reference, Target: TargetOf(reference)))
            .Where(named =>
                named.Target.IsComplete
                && !added.ContainsKey(named.Target)
                && !IsExempt(named.Reference, named.Target));
        Dictionary<Reference, TestedRow?> unreadable = [];
        IEnumerable<IGrouping<IForeignKey, (Reference Reference, RowKey Target)>> byKey =
            toAsk.GroupBy(named => named.Reference.Key);
        foreach (IGrouping<IForeignKey, (Reference Reference, RowKey Target)> alike in byKey)
        {
            Dictionary<RowKey, TestedRow> rows = await save.Rows
                .TestAsync(alike.Key.PrincipalEntityType, alike.Select(named => named.Target), Access.Read)
                .ConfigureAwait(false);
            foreach ((Reference reference, RowKey target) in alike)
            {
                TestedRow? row = rows.GetValueOrDefault(target);
                if (row is not { Passes: true })
                {
                    unreadable[reference] = row;
                }
            }
        }

        return unreadable;
    }

    private RowKey TargetOf(Reference reference)
    {
        if (save.ChangeOf(reference.Entry) is not { } change)
        {
            return RowKey.NamedBy(reference.Key, reference.Entry.GetCurrentValue);
        }

        bool isWritten = save.Rows.Source.HasWritten && change.After?.Type == change.Type;
        return isWritten ? RowKey.NamedBy(reference.Key, change.After!.ValueOf) : change.NewTarget(reference.Key);
    }

    /// <summary>Whether each part of the key is a stamp, or is what the row already holds.</summary>
    private bool IsExempt(Reference reference, RowKey target)
    {
        IEnumerable<(IProperty Part, object? Value)> parts = reference.Key.Properties.Zip(target.Values);
        if (save.ChangeOf(reference.Entry) is not { } change)
        {
            return Owners[reference.Entry].Any(owner => parts.All(part => Holds(owner.Before, part.Part, part.Value)));
        }

        return parts.All(part => IsStampedOrStored(change, change.Type.ColumnOf(part.Part), part.Value));
    }

    private static bool IsStampedOrStored(RowChange change, Column column, object? value) =>
        change.IsStamped(column) || (change.Before is { } stored && column.Same(stored[column], value));

    private static bool Holds(StoredRow? owner, IProperty property, object? value) =>
        owner is not null
        && Array.Exists(
            owner.Type.Embedded, field => field.Member == property && owner.TextOf(field) == field.Text(value));
}

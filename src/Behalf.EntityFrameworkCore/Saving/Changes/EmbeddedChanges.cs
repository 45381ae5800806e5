using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Changes;

/// <summary>
/// What the tracker shows, before the write, of changes inside a row's owned, JSON and optional complex members.
/// </summary>
internal static class EmbeddedChanges
{
    /// <summary>Whether an embedded field will differ from the stored one.</summary>
    public static bool ChangesEmbeddedField(this RowChange change)
    {
        if (change.ChangedShadowsIn is not null)
        {
            return true;
        }

        if (change.Owned?.Exists(owned => AddsOrRemovesItem(owned) || ModifiesShadowInJson(owned)) == true)
        {
            return true;
        }

        object row = change.Entry.ToEntityEntry().Entity;
        return Array.Exists(change.Type.Embedded, field =>
            field.IsShownByObject && MayWrite(change, field) && field.TextIn(row) != change.Before!.TextOf(field));
    }

    /// <summary>
    /// Whether the stored row's outcome is the new row's too, because the save leaves alone all that a rule reads of
    /// it.
    /// </summary>
    public static bool LeavesUnchanged(this RowChange change, MappedRule rule)
    {
        bool readsEmbedded = rule.ReadsEmbeddedField || rule.Routes.ClimbsFromOwnedMember;
        return change.Before is { } stored
            && !Array.Exists(change.Type.Embedded, field => field.IsSetByDatabaseOnUpdate && rule.Reads(field.Path))
            && rule.Inputs.All(column =>
                !change.IsPending(column) && column.Same(stored[column], change.NewValue(column)))
            && !(readsEmbedded && (change.Owned is not null || change.ChangesEmbeddedField()));
    }

    /// <summary>
    /// A stored JSON collection that the object lacks. EF Core would write it as empty with any update of the row.
    /// </summary>
    public static EmbeddedField? JsonCollectionNotLoaded(this RowChange change) =>
        Array.Find(change.Type.Embedded, field =>
            field.Steps is [INavigation { IsCollection: true } items] && field.Queried.IsJson
            && !EntriesIn(change, items).Any()
            && change.Before?.TextOf(field) is not null
            && change.Entry.GetCurrentValue(items) is System.Collections.IEnumerable loaded
            && !loaded.Cast<object>().Any());

    /// <summary>
    /// Whether an item of this owned collection changes a shadow property, which the collection's text lacks.
    /// </summary>
    public static bool ChangesShadowPropertyIn(this RowChange change, EmbeddedField field) =>
        field.Member is INavigation items
        && change.ChangedShadowsIn?.Exists(owned => LiesIn(owned, items.TargetEntityType)) == true;

    private static IEnumerable<IUpdateEntry> EntriesIn(RowChange change, INavigation member) =>
        change.Owned?.Where(owned => LiesIn(owned.EntityType, member.TargetEntityType)) ?? [];

    private static bool LiesIn(IEntityType owned, IEntityType member) =>
        owned == member || (owned.FindOwnership() is { } ownership && LiesIn(ownership.PrincipalEntityType, member));

    /// <summary>A stub differs from its row in every field that it leaves empty, and writes none of those.</summary>
    private static bool MayWrite(RowChange change, EmbeddedField field)
    {
        if (field.Steps.OfType<INavigation>().FirstOrDefault() is not { } owned)
        {
            return field.Queried.Member is IComplexProperty document
                ? change.Entry.IsModified(document)
                : change.Entry.IsModified((IProperty)field.Member)
                    || change.Entry.IsModified((IComplexProperty)field.Steps[0]);
        }

        if (owned.TargetEntityType.IsMappedToJson())
        {
            // EF Core writes an empty JSON collection with every update of its owner.
            return EntriesIn(change, owned).Any()
                || (owned.IsCollection && change.Entry.EntityState == EntityState.Modified);
        }

        return EntriesIn(change, owned).Any(entry => entry.EntityState != EntityState.Modified || Marks(entry, field));
    }

    private static bool Marks(IUpdateEntry owned, EmbeddedField field) => field.Member is not IProperty property
        || property.DeclaringType.IsMappedToJson()
        || (property.DeclaringType.ContainingEntityType == owned.EntityType && owned.IsModified(property));

    private static bool AddsOrRemovesItem(IUpdateEntry owned) =>
        owned.EntityState != EntityState.Modified && !owned.EntityType.FindOwnership()!.IsUnique;

    private static bool ModifiesShadowInJson(IUpdateEntry owned)
    {
        bool Changes(IProperty property) =>
            !owned.CanHaveOriginalValue(property)
            || !Equals(owned.GetOriginalValue(property), owned.GetCurrentValue(property));

        if (owned.EntityState != EntityState.Modified || !owned.EntityType.IsMappedToJson())
        {
            return false;
        }

        return owned.EntityType.GetProperties()
            .Any(property =>
                property.IsShadowProperty() && !property.IsKey() && owned.IsModified(property) && Changes(property));
    }
}

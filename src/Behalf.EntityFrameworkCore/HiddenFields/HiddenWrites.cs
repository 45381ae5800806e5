using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>Without Strict(), warns of a save that changes a field which the actor cannot read.</summary>
internal sealed class HiddenWrites
{
    private static readonly ConditionalWeakTable<IModel, HiddenWrites> OfModels = [];

    private readonly ILookup<IEntityType, (IProperty Property, GuardedField Field)> _open;

    private HiddenWrites(FieldCatalog catalog)
    {
        IEnumerable<(IEntityType Entry, IProperty Property, GuardedField Field)> open =
            from property in catalog.GuardedProperties
            where !property.IsKey() && !IsInCollection(property)
            from entry in property.DeclaringType.ContainingEntityType.GetConcreteDerivedTypesInclusive()
            let field = catalog.Find(entry.RootOwner(), FieldCatalog.PathOf(property))
            where field is { LacksWritableIf: true }
            select (entry, property, field);
        _open = open.ToLookup(each => each.Entry, each => (each.Property, each.Field));
    }

    public static void Warn(DbContext context, PolicyHost host, IList<IUpdateEntry> entries)
    {
        HiddenWrites writes = OfModels.GetOrAdd(
            context.Model, static (model, db) => new(FieldCatalog.Of(ModelRules.Of(db), model)), context);
        if (writes._open.Count == 0 || Current.State is ActorState.System or ActorState.Nobody)
        {
            return;
        }

        IActor? actor = Current.Capture().Actor;
        foreach (IUpdateEntry entry in entries)
        {
            foreach ((IProperty property, GuardedField field) in writes._open[entry.EntityType])
            {
                if (Changes(entry, property) && IsHidden(field, entry, actor, host))
                {
                    host.Telemetry.WarnOnce(StrictCase.HiddenWrite, field.Name);
                }
            }
        }
    }

    /// <summary>An entry does not hold the values of a complex collection's items.</summary>
    private static bool IsInCollection(IPropertyBase member) =>
        member.DeclaringType is IComplexType { ComplexProperty: var holder }
        && (holder.IsCollection || IsInCollection(holder));

    private static bool Changes(IUpdateEntry entry, IProperty property)
    {
        if (entry.EntityState == EntityState.Modified && entry.IsModified(property))
        {
            return !entry.CanHaveOriginalValue(property)
                || !property.GetValueComparer()
                    .Equals(entry.GetOriginalValue(property), entry.GetCurrentValue(property));
        }

        return entry.EntityState == EntityState.Added
            && entry.GetCurrentValue(property) is not (null or "") and var value
            && !value.Equals(property.Sentinel);
    }

    private static bool IsHidden(GuardedField field, IUpdateEntry entry, IActor? actor, PolicyHost host)
    {
        if (field.IsReadableBy(actor) is { } onEveryRow)
        {
            return !onEveryRow;
        }

        object row = entry.ToEntityEntry().Entity;
        return host.Policies.Find(row.GetType())?.Rules
            .JudgeField(RuleKind.ReadableIf, field.Path, rule => rule.HoldsOn(row, actor)).Allowed == false;
    }
}

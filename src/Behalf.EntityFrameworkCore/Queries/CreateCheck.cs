using System.Collections;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Judges a create before it is saved, on the values that a save would store.</summary>
internal static class CreateCheck
{
    public static async Task<bool> AllowsAsync(DbCall call, ProtectedType type, EntityEntry entry, IActor? actor)
    {
        object?[] values = [.. type.Columns.Select(column =>
            column.Property.IsShadowProperty() ? entry.Property(column.Property).CurrentValue : column.ValueIn(entry.Entity))];
        HashSet<int> givenByParent = TakeKeysOfParents(type, entry, values);
        foreach ((Stamp stamp, int column) in type.Stamps)
        {
            values[column] = Stamper.ValueOf(stamp, type.Columns[column].Property, actor, BehalfOptions.Of(call.Db).Clock.GetUtcNow());
        }

        bool?[] holds = [.. type.Rules.Rules.Select((_, rule) => type.OnValues.Holds(rule, actor, values)
            ?? (givenByParent.Overlaps(type.OnValues.ColumnsReadBy[rule]) ? null : type.Rules.Holds(rule, actor, entry.Entity, creating: true)))];
        if (type.Rules.Judge(Access.Create, rule => holds[rule]).Allowed is { } known)
        {
            return known;
        }

        int[] open = [.. Enumerable.Range(0, holds.Length).Where(rule => holds[rule] is null && type.Rules.Rules[rule].Governs(Access.Create))];
        HashSet<string> read = [.. open.SelectMany(rule => UnsavedRows.MembersReadBy(type.Rules.Rules[rule]))];
        if (!open.All(rule => UnsavedRows.CanAsk(type, rule))
            || entry.Navigations.Any(related => read.Contains(related.Metadata.Name) && HoldsUnsavedRows(related)))
        {
            throw new InvalidOperationException(
                $"Whether this {type.Entity.ShortName()} may be created depends on related rows that are not stored yet, or on more than one table. SaveChanges will judge it.");
        }

        bool[] answers = await UnsavedRows.AskAsync(call, type, values, open).ConfigureAwait(false);
        return type.Rules.Judge(Access.Create, rule => holds[rule] ?? answers[Array.IndexOf(open, rule)]).Allowed == true;
    }

    private static bool HoldsUnsavedRows(NavigationEntry related) => related.CurrentValue switch
    {
        null => false,
        IEnumerable items when related.Metadata.IsCollection => items.Cast<object>().Any(),
        var other => related.Metadata is not INavigation { IsOnDependent: true }
            || related.EntityEntry.Context.Entry(other) is { State: EntityState.Added } or { IsKeySet: false },
    };

    /// <summary>Fills in each foreign key whose navigation is set, and returns those columns.</summary>
    private static HashSet<int> TakeKeysOfParents(ProtectedType type, EntityEntry entry, object?[] values)
    {
        HashSet<int> columns = [];
        foreach (ReferenceEntry parent in entry.References.Where(reference =>
            reference is { Metadata: INavigation { IsOnDependent: true }, CurrentValue: not null }))
        {
            IForeignKey key = ((INavigation)parent.Metadata).ForeignKey;
            foreach ((IProperty near, IProperty far) in key.Properties.Zip(key.PrincipalKey.Properties))
            {
                columns.Add(type.IndexOf(near));
                values[type.IndexOf(near)] = entry.Context.Entry(parent.CurrentValue!).Property(far).CurrentValue;
            }
        }

        return columns;
    }
}

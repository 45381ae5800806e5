using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.ChangeTracking.Internal;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

#pragma warning disable EF1001 // EF Core has no public hook on Find, Local or fix-up.

namespace Behalf.EntityFrameworkCore.Tracking;

internal static class TrackerGuard
{
    public static Type Service => typeof(IStateManager);

    public static void Register(IServiceCollection services) =>
        services.Replace(ServiceDescriptor.Scoped<IStateManager, GuardedStateManager>());

    public static bool IsInForce(DbContext context) => context.GetService<IStateManager>() is GuardedStateManager;

    /// <summary>
    /// Forgets the values that a rolled-back write generated, as EF Core does before it retries a save.
    /// </summary>
    public static void DiscardGeneratedValues(IEnumerable<IUpdateEntry> entries)
    {
        IUpdateEntry[] rekeyed = [.. entries.Where(HasGeneratedKey)];
        foreach (IUpdateEntry entry in entries)
        {
            ((InternalEntityEntry)entry).DiscardStoreGeneratedValues();
        }

        // The tracker would otherwise still look these up by the keys that they have just lost.
        foreach (IUpdateEntry entry in rekeyed)
        {
            entry.ToEntityEntry().DetectChanges();
        }
    }

    /// <summary>
    /// Has an insert send a property's value even though it is the one that EF Core takes for "not set".
    /// </summary>
    public static void MarkAsGiven(IUpdateEntry entry, IProperty property) =>
        entry.SetStoreGeneratedValue(property, entry.GetCurrentValue(property), setModified: false);

    /// <summary>Marks some values as given before each write, until their row is stored or let go.</summary>
    public static void KeepAsGiven(DbContext context, IEnumerable<(EntityEntry Entry, IProperty Property)> values) =>
        ((GuardedStateManager)context.GetService<IStateManager>()).Given =
            [.. values.Select(value => (value.Entry.GetInfrastructure(), value.Property))];

    private static bool HasGeneratedKey(IUpdateEntry entry) =>
        entry.EntityType
            .GetProperties()
            .Any(property => (property.IsKey() || property.IsForeignKey()) && entry.HasStoreGeneratedValue(property));
}

using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Metadata.Conventions;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Behalf's own tables are stored formats, which the app's defaults for its own types must not cut short, convert or
/// number differently.
/// </summary>
internal sealed class HistoryDefaultsConvention : IModelFinalizingConvention
{
    public void ProcessModelFinalizing(
        IConventionModelBuilder modelBuilder, IConventionContext<IConventionModelBuilder> context)
    {
        IEnumerable<IConventionEntityType> ownTables = modelBuilder.Metadata.GetEntityTypes()
            .Where(entity => entity.ClrType == typeof(HistoryRecord) || TrailingRow.Is(entity));
        foreach (IMutableEntityType table in ownTables.Cast<IMutableEntityType>())
        {
            DropDefaults(table);
        }
    }

    private static void DropDefaults(IMutableEntityType table)
    {
        // Change-tracking proxies allow no other strategy than their own.
        if (table.Model["ModelValidator.FullChangeTrackingNotificationsRequired"] is not true)
        {
            table.SetChangeTrackingStrategy(ChangeTrackingStrategy.Snapshot);
        }

        foreach (IMutableProperty property in table.GetProperties())
        {
            property.SetMaxLength(null);
            property.SetIsUnicode(null);
            property.SetIsFixedLength(null);
            property.SetColumnType(null);
            property.SetCollation(null);
            property.SetProviderClrType(null);
            property.SetValueConverter((Type?)null);
        }

        // With HiLo, ids would not rise with time across processes.
        IEnumerable<IAnnotation> hiLo = table.Model
            .GetAnnotations()
            .Where(annotation => annotation.Value is Enum value && value.ToString() == "SequenceHiLo");
        foreach (IAnnotation strategy in hiLo)
        {
            Type strategies = strategy.Value!.GetType();
            table.GetProperty(nameof(HistoryRecord.Id)).SetAnnotation(
                strategy.Name,
                Enum.Parse(
                    strategies,
                    Enum.GetNames(strategies).First(name => name is "IdentityByDefaultColumn" or "IdentityColumn")));
        }
    }
}

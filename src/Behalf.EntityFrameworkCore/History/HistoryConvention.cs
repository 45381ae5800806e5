using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Metadata.Conventions;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;

namespace Behalf;

/// <summary>Adds the history table to a model in which some type keeps history.</summary>
internal sealed class HistoryConvention(IDbContextOptions options) : IConventionSetPlugin, IModelFinalizingConvention
{
    public ConventionSet ModifyConventions(ConventionSet conventionSet)
    {
        conventionSet.ModelFinalizingConventions.InsertRange(0, [this, new HistoryDefaultsConvention()]);
        return conventionSet;
    }

    public void ProcessModelFinalizing(IConventionModelBuilder modelBuilder, IConventionContext<IConventionModelBuilder> context)
    {
        PolicySet policies = options.FindExtension<BehalfOptions>()!.Policies;
        if (modelBuilder.Metadata.GetEntityTypes().Any(entity => policies.Find(entity.ClrType)?.Policies.Any(policy => policy.KeepsHistory) == true))
        {
            IConventionEntityTypeBuilder history = modelBuilder.Entity(typeof(HistoryRecord), fromDataAnnotation: true)!;
            history.ToTable("BehalfHistory");
            history.HasIndex([nameof(HistoryRecord.RowType), nameof(HistoryRecord.RowKey), nameof(HistoryRecord.Id)]);
            history.HasIndex([nameof(HistoryRecord.ActorUser), nameof(HistoryRecord.Id)]);
        }
    }
}

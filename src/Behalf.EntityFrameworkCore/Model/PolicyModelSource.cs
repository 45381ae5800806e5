using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Gives each set of policies a model of its own, and so compiled queries of its own, and checks the model against them.</summary>
internal sealed class PolicyModelSource(ModelSourceDependencies dependencies)
    : ModelSource(dependencies with { ModelCacheKeyFactory = new HostKeys(dependencies.ModelCacheKeyFactory) })
{
    public override IModel GetModel(DbContext context, ModelCreationDependencies modelCreationDependencies, bool designTime)
    {
        IModel model = base.GetModel(context, modelCreationDependencies, designTime: false);
        ModelRules.Bind(model, context);
        return designTime ? base.GetModel(context, modelCreationDependencies, designTime) : model;
    }

    private sealed class HostKeys(IModelCacheKeyFactory inner) : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => (inner.Create(context, designTime), BehalfOptions.Of(context).Policies.Identity);
    }
}

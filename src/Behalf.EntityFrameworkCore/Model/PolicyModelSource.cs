using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Gives each host a model of its own, and so compiled queries of its own, and checks it against the policies.</summary>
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
        public object Create(DbContext context, bool designTime) => (inner.Create(context, designTime), BehalfOptions.Of(context).Policies);
    }
}

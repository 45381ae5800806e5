using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Setup;

/// <summary>
/// Gives each set of policies a model of its own, and so compiled queries of its own, and checks the model against
/// them.
/// </summary>
internal sealed class PolicyModelSource(ModelSourceDependencies dependencies)
    : ModelSource(dependencies with { ModelCacheKeyFactory = new HostKeys(dependencies.ModelCacheKeyFactory) })
{
    public override IModel GetModel(
        DbContext context, ModelCreationDependencies modelCreationDependencies, bool designTime)
    {
        IModel DesignTimeModel() => base.GetModel(context, modelCreationDependencies, designTime: true);

        IModel model = base.GetModel(context, modelCreationDependencies, designTime: false);
        var rules = ModelRules.Bind(model, PolicyHost.Of(context), () => new(Dialect.Of(context), DesignTimeModel()));
        rules.Untranslatable ??= TranslationCheck.Problems(model, rules, context);
        if (rules.Untranslatable.Count > 0)
        {
            throw new PolicyException(rules.Untranslatable);
        }

        return designTime ? DesignTimeModel() : model;
    }

    private sealed class HostKeys(IModelCacheKeyFactory inner) : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) =>
            (inner.Create(context, designTime), PolicyHost.Of(context).Policies.Identity);
    }
}

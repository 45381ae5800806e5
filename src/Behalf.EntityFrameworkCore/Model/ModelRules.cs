using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>A host's policies, bound to one model.</summary>
internal sealed class ModelRules
{
    private static readonly ConditionalWeakTable<IModel, ModelRules> Bound = [];

    private readonly PolicySet _policies;
    private readonly Dictionary<IEntityType, ProtectedType> _types = [];
    private readonly Dictionary<IEntityType, ProtectedType> _openRelatives = [];
    private List<string>? _untranslatable;

    private ModelRules(IModel model, BehalfOptions options)
    {
        PolicySet policies = options.Policies;
        _policies = policies;
        foreach (IEntityType entity in model.GetEntityTypes())
        {
            if (!entity.IsOwned() && entity.ClrType != typeof(HistoryRecord) && policies.Find(entity.ClrType) is { } rules)
            {
                _types[entity] = new(entity, rules);
            }
        }

        foreach (IEntityType entity in model.GetEntityTypes().Where(entity => For(entity) is null && Guards(entity.GetRootType())))
        {
            _openRelatives[entity] = new(entity, new(entity.ClrType, [Declarations.OpenToAnyone(entity.ClrType)], policies));
        }

        ModelCheck.Run(model, policies, this);
        HiddenParentWarning.Log(_types.Values, this, options.Logger);
        policies.Relations.AddModel(model.GetEntityTypes().SelectMany(entity =>
            entity.GetNavigations().Concat<INavigationBase>(entity.GetSkipNavigations()).Select(navigation => (entity.ClrType, navigation.Name))));
    }

    public static void Bind(IModel model, DbContext context)
    {
        ModelRules rules = Bound.GetValue(model, key => new(key, BehalfOptions.Of(context)));
        if ((rules._untranslatable ??= TranslationCheck.Problems(model, rules._types.Values, context)) is { Count: > 0 } problems)
        {
            throw new PolicyException(problems);
        }
    }

    public static ModelRules Of(DbContext context) =>
        Bound.TryGetValue(context.Model, out ModelRules? rules) && rules._policies == BehalfOptions.Of(context).Policies
            ? rules
            : throw new PolicyException([$"The model of {context.GetType().Name} was not built with this host's policies. Remove UseModel, or the compiled model."]);

    /// <summary>The rules of exactly this type, or null if it is unprotected.</summary>
    public ProtectedType? For(IEntityType entity) => _types.GetValueOrDefault(entity);

    /// <summary>As <see cref="For"/>, but an unprotected type that shares its keys with protected ones is checked too: its stub could name one of their rows.</summary>
    public ProtectedType? ForSaving(IEntityType entity) => For(entity) ?? _openRelatives.GetValueOrDefault(entity);

    /// <summary>Whether a query on this type can return protected rows.</summary>
    public bool Guards(IEntityType entity) => entity.GetDerivedTypesInclusive().Any(_types.ContainsKey);

    /// <summary>Whether this is an ad hoc type, as SqlQuery makes, over a class that has a policy.</summary>
    public bool IsUnmappedCopy(IEntityType entity) => !_types.ContainsKey(entity) && entity.ClrType != typeof(HistoryRecord) && _policies.Find(entity.ClrType) is not null;
}

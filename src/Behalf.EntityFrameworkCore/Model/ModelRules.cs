using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>A set of policies, bound to one model.</summary>
internal sealed class ModelRules
{
    private static readonly ConditionalWeakTable<IModel, ModelRules> Bound = [];

    private readonly PolicySet _policies;
    private readonly Dictionary<IEntityType, ProtectedType> _types = [];
    private readonly HashSet<IEntityType> _guarded = [];
    private readonly ConcurrentDictionary<IEntityType, SaveDuties> _duties = new();
    private readonly ConcurrentDictionary<IEntityType, ProtectedType> _open = new();
    private List<string>? _untranslatable;

    private ModelRules(IModel model, PolicySet policies)
    {
        _policies = policies;
        foreach (IEntityType entity in model.GetEntityTypes())
        {
            if (!entity.IsOwned() && entity.ClrType != typeof(HistoryRecord) && policies.Find(entity.ClrType) is { } rules)
            {
                _types[entity] = new(entity, rules);
                _guarded.UnionWith(entity.GetAllBaseTypesInclusive());
            }
        }

        ModelCheck.Run(model, policies, this);
    }

    public IEnumerable<ProtectedType> Types => _types.Values;

    public static void Bind(IModel model, DbContext context)
    {
        BehalfOptions host = BehalfOptions.Of(context);
        ModelRules rules = Bound.GetOrAdd(model, static (key, policies) => new(key, policies), host.Policies);
        if (!host.Policies.Relations.Knows(model))
        {
            HiddenParentWarning.Log(rules, host.Logger);

            // An owned member is loaded whole with its owner, so memory can answer for it.
            host.Policies.Relations.AddModel(model, model.GetEntityTypes()
                .SelectMany(entity => entity.GetNavigations().Where(navigation => !EmbeddedField.IsOwned(navigation))
                .Concat<INavigationBase>(entity.GetSkipNavigations()).Select(navigation => (entity.ClrType, navigation.Name))));
        }

        if ((rules._untranslatable ??= TranslationCheck.Problems(model, rules.Types, context)) is { Count: > 0 } problems)
        {
            throw new PolicyException(problems);
        }
    }

    public static ModelRules Of(DbContext context) =>
        Bound.TryGetValue(context.Model, out ModelRules? rules) && rules._policies.Identity == BehalfOptions.Of(context).Policies.Identity
            ? rules
            : throw new PolicyException(
                [$"The model of {context.GetType().Name} was not built with this host's policies. Remove UseModel, or the compiled model."]);

    /// <summary>The rules of exactly this type, or null if it is unprotected.</summary>
    public ProtectedType? For(IEntityType entity) => _types.GetValueOrDefault(entity);

    /// <summary>The protected types whose rows a query on this type can return.</summary>
    public IEnumerable<ProtectedType> Below(IEntityType entity) => entity.GetConcreteDerivedTypesInclusive().Select(For).OfType<ProtectedType>();

    public SaveDuties DutiesOf(IEntityType entity) => _duties.GetOrAdd(entity, static (key, self) => new(key, self), this);

    /// <summary>The rules of a type whose stored rows a save must read. Those of an unprotected type allow everything.</summary>
    public ProtectedType ForReading(IEntityType entity) =>
        For(entity) ?? _open.GetOrAdd(entity, key => new(key, new(key.ClrType, [Declarations.OpenToAnyone(key.ClrType)], _policies)));

    /// <summary>Whether a query on this type can return protected rows.</summary>
    public bool Guards(IEntityType entity) => _guarded.Contains(entity);

    /// <summary>Whether this is an ad hoc type, as SqlQuery makes, over a class that has a policy.</summary>
    public bool IsUnmappedCopy(IEntityType entity) =>
        !_types.ContainsKey(entity) && entity.ClrType != typeof(HistoryRecord) && _policies.Find(entity.ClrType) is not null;
}

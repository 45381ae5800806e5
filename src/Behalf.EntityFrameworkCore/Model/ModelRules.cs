using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>A set of policies, bound to one model.</summary>
internal sealed class ModelRules
{
    private static readonly ConditionalWeakTable<IModel, ModelRules> Bound = [];

    private readonly PolicySet _policies;
    private readonly DatabaseFacts _database;
    private readonly Dictionary<IEntityType, ProtectedType> _types = [];
    private readonly HashSet<IEntityType> _guarded = [];
    private readonly ConcurrentDictionary<IEntityType, SaveDuties> _duties = new();
    private readonly ConcurrentDictionary<IEntityType, ProtectedType> _open = new();

    private ModelRules(IModel model, PolicySet policies, DatabaseFacts database)
    {
        _policies = policies;
        _database = database;
        foreach (IEntityType entity in model.GetEntityTypes())
        {
            if (!entity.IsOwned()
                && entity.ClrType != typeof(HistoryRecord)
                && !TrailingRow.Is(entity)
                && policies.Find(entity.ClrType) is { } policy)
            {
                _types[entity] = new(entity, policy, database);
                _guarded.UnionWith(entity.GetAllBaseTypesInclusive());
            }
        }

        IEntityType[] recorded =
            [.. Types.Where(type => type.KeepsHistory).Select(type => type.Entity.GetRootType()).Distinct()];
        HistoryNameOf = recorded.ToDictionary(root => root, root => HistoryNames.Of(root, recorded));
        FormerNames = new(Types, HistoryNameOf);
        ModelCheck.Run(model, policies, this);
        StampsKeysToParents = Types.Any(type => type.Stamps.Any(stamp => stamp.IsKeyToParent));
    }

    public IEnumerable<ProtectedType> Types => _types.Values;

    public Dialect Dialect => _database.Dialect;

    /// <summary>Whether any stamp <see cref="StampedColumn.IsKeyToParent"/>.</summary>
    public bool StampsKeysToParents { get; }

    /// <summary>
    /// The root of each hierarchy that keeps history, with the name under which its entries are stored.
    /// </summary>
    public IReadOnlyDictionary<IEntityType, string> HistoryNameOf { get; }

    public FormerNames FormerNames { get; }

    /// <summary>The rules that the provider could not translate, once it has tried.</summary>
    public List<string>? Untranslatable { get; set; }

    /// <summary>Binds a host's policies to a model, once for all hosts that share the model.</summary>
    /// <exception cref="PolicyException">Behalf could not protect the model.</exception>
    public static ModelRules Bind(IModel model, PolicyHost host, Func<DatabaseFacts> database)
    {
        ModelRules rules = Bound.GetOrAdd(model, key => new(key, host.Policies, database()));
        if (!host.Policies.Relations.Knows(model))
        {
            HiddenParentWarning.Log(rules, host.Telemetry.Logger);
            host.Policies.Relations.AddModel(model, new(
                model.GetEntityTypes().SelectMany(RelationsOf).ToLookup(end => end.Name, end => end.Owner),
                model.GetEntityTypes().SelectMany(DatesOf).ToLookup(day => day.Name, day => day.DeclaringType.ClrType),
                ObjectEquality.In(model).ToLookup(of => of.Type, of => of.AreEqual),
                rules.Dialect.Queries.Departures));
        }

        return rules;
    }

    public static ModelRules Of(DbContext context)
    {
        PolicySet policies = PolicyHost.Of(context).Policies;
        if (Bound.TryGetValue(context.Model, out ModelRules? rules) && rules._policies.Identity == policies.Identity)
        {
            return rules;
        }

        throw new PolicyException(
            [
                $"The model of {context.GetType().Name} was not built with this host's policies. "
                + "Remove UseModel, or the compiled model.",
            ]);
    }

    /// <summary>The rules of exactly this type, or null if it is unprotected.</summary>
    public ProtectedType? For(IEntityType entity) => _types.GetValueOrDefault(entity);

    /// <summary>The protected types whose rows a query on this type can return.</summary>
    public IEnumerable<ProtectedType> Below(IEntityType entity) =>
        entity.GetConcreteDerivedTypesInclusive().Select(For).OfType<ProtectedType>();

    public bool KeepsHistoryBelow(IEntityType entity) => Below(entity).Any(type => type.KeepsHistory);

    public SaveDuties DutiesOf(IEntityType entity) =>
        _duties.GetOrAdd(entity, static (key, self) => new(key, self), this);

    /// <summary>
    /// The rules of a type whose stored rows a save must read. Those of an unprotected type allow everything.
    /// </summary>
    public ProtectedType ForReading(IEntityType entity) => For(entity) ?? _open.GetOrAdd(entity, OpenToAnyone);

    /// <summary>Whether a query on this type can return protected rows.</summary>
    public bool Guards(IEntityType entity) => _guarded.Contains(entity);

    /// <summary>Whether this is an ad hoc type, as SqlQuery makes, over a class that has a policy.</summary>
    public bool IsUnmappedCopy(IEntityType entity) =>
        !_types.ContainsKey(entity)
        && entity.ClrType != typeof(HistoryRecord)
        && _policies.Find(entity.ClrType) is not null;

    private static IEnumerable<IProperty> DatesOf(IEntityType entity) => entity.GetFlattenedProperties()
        .Where(property => property.ClrType == typeof(DateTime) || property.ClrType == typeof(DateTime?))
        .Where(property => "date".Equals(property.GetColumnType(), StringComparison.OrdinalIgnoreCase));

    // An owned member is loaded whole with its owner, so memory can answer for it.
    private static IEnumerable<(Type Owner, string Name)> RelationsOf(IEntityType entity) => entity.GetNavigations()
        .Concat<INavigationBase>(entity.GetSkipNavigations())
        .Where(relation => !MappedPath.IsOwned(relation))
        .Select(relation => (entity.ClrType, relation.Name));

    private ProtectedType OpenToAnyone(IEntityType entity) =>
        new(entity, new(entity.ClrType, [Declarations.OpenToAnyone(entity.ClrType)], _policies), _database);
}

using System.Collections.Concurrent;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>Every policy of one host.</summary>
internal sealed class PolicySet(IReadOnlyList<Declarations> policies, PolicyOptions options, RelationMap relations)
{
    private readonly ConcurrentDictionary<Type, TypeRules?> _byType = new();
    private readonly Lazy<PolicyIdentity> _identity = new(() => PolicyIdentity.Of(policies, options));
    private readonly ImpliedWriteRules _implied = new();

    public IReadOnlyList<Declarations> Policies => policies;

    public RelationMap Relations => relations;

    public PolicyIdentity Identity => _identity.Value;

    public bool IsStrict => options.Strict;

    /// <summary>The policies of a host, with the error that every package gives where there are none.</summary>
    public static PolicySet Of(IServiceProvider services) =>
        (PolicySet?)services.GetService(typeof(PolicySet))
            ?? throw new InvalidOperationException(
                "Behalf is not registered. Call services.AddBehalf<TActor>() first.");

    public static string Missing(Type type) =>
        $"{NameOf(type)} has no policy. Add one with AddPolicy, or declare it Unprotected<{NameOf(type)}>(). "
        + "Unprotected(type => ...) opens many at once.";

    /// <summary>The merged rules of a type, or null if no policy applies to it.</summary>
    public TypeRules? Find(Type type) =>
        _byType.TryGetValue(type, out TypeRules? rules) ? rules : _byType.GetOrAdd(type, Merge);

    /// <summary>The paths of a type's stamped fields: all, or only those that every save stamps.</summary>
    public string[] StampedFieldsOf(Type type, bool onEverySave = false) =>
        [.. from stamp in Find(type)?.Stamps ?? [] where stamp.OnEverySave || !onEverySave select stamp.Field];

    /// <summary>The rules that these policies declare, and those that follow from them.</summary>
    public Rule[] RulesOf(Declarations[] applying)
    {
        Rule[] declared = [.. applying.SelectMany(policy => policy.Rules)];
        return IsStrict ? [.. declared, .. _implied.Among(declared)] : declared;
    }

    public bool IsUnprotected(Type type) =>
        options.UnprotectedByDefault
        || options.Unprotected.Exists(isOpen => isOpen(type))
        || (type.BaseType is { } above && above != typeof(object) && IsUnprotected(above));

    private static string NameOf(Type type) =>
        type.IsGenericType
            ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GenericTypeArguments.Select(NameOf))}>"
            : type.Name;

    private TypeRules? Merge(Type type)
    {
        // A lazy-loading proxy stands for the class that it derives from.
        if (type is { Namespace: "Castle.Proxies", BaseType: { } entity })
        {
            return Find(entity);
        }

        Declarations[] applying = [.. policies.Where(policy => type.IsAssignableTo(policy.RowType))];
        return applying.Length == 0 ? null : new TypeRules(type, applying, this);
    }
}

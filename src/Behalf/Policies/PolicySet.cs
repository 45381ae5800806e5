using System.Collections.Concurrent;

namespace Behalf;

/// <summary>Every policy of one host.</summary>
internal sealed class PolicySet(IReadOnlyList<Declarations> policies, PolicyOptions options, RelationMap relations)
{
    private readonly ConcurrentDictionary<Type, TypeRules?> _byType = new();

    public RelationMap Relations => relations;

    public static string Missing(Type type) =>
        $"{type.Name} has no policy. Add one with AddPolicy, or declare it Unprotected<{type.Name}>().";

    /// <summary>The merged rules of a type, or null if no policy applies to it.</summary>
    public TypeRules? Find(Type type) => _byType.GetOrAdd(type, static (key, self) => self.Merge(key), this);

    public bool IsUnprotected(Type type) => options.UnprotectedByDefault || options.Unprotected.Exists(type.IsAssignableTo);

    private TypeRules? Merge(Type type)
    {
        Declarations[] applying = [.. policies.Where(policy => type.IsAssignableTo(policy.RowType))];
        return applying.Length == 0 ? null : new TypeRules(type, applying, this);
    }
}

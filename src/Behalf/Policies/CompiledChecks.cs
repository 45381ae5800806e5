using System.Collections.Concurrent;

namespace Behalf;

/// <summary>One type's in-memory checks, each compiled on first use. A race compiles one twice, which does no harm.</summary>
internal sealed class CompiledChecks(TypeRules type, PolicySet host)
{
    private readonly RowCheck?[] _ofRule = new RowCheck?[type.Rules.Length];
    private readonly RowCheck?[] _ofRuleOnCreate = new RowCheck?[type.Rules.Length];
    private readonly RowCheck?[] _ofRuleOnAnyRow = new RowCheck?[type.Rules.Length];
    private readonly ConcurrentDictionary<(RuleKind, string), RowCheck> _ofField = new();
    private RowCheck?[] _ofAccess = [];

    /// <summary>The version of the host's relations that these checks assume.</summary>
    public int Version { get; } = host.Relations.Version;

    public RowCheck OfRule(int rule, bool creating) =>
        (creating ? _ofRuleOnCreate : _ofRule)[rule] ??= new ObjectCheck(type, host, creating).Compile(type.ConditionOf(rule));

    public RowCheck OfRuleOnAnyRow(int rule) => _ofRuleOnAnyRow[rule] ??= new MemoryCheck().Compile(type.ConditionOf(rule));

    public RowCheck OfAccess(Access access)
    {
        RowCheck?[] known = _ofAccess;
        return (access.Ordinal < known.Length ? known[access.Ordinal] : null) ?? Add(access, known);
    }

    /// <summary>A field's rules as far as the actor alone decides them.</summary>
    public RowCheck OfField(RuleKind kind, string field) => _ofField.GetOrAdd(
        (kind, field), static (key, rules) => new MemoryCheck().Compile(Condition.All(rules.OnField(key.Item1, key.Item2).Select(rules.ConditionOf))), type);

    private RowCheck Add(Access access, RowCheck?[] known)
    {
        RowCheck check = new ObjectCheck(type, host, access == Access.Create).Compile(type.ConditionFor(access));
        Array.Resize(ref known, Math.Max(known.Length, access.Ordinal + 1));
        known[access.Ordinal] = check;
        _ofAccess = known;
        return check;
    }
}

using System.Collections.Concurrent;
using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>
/// One type's in-memory checks, each compiled on first use. A race compiles one twice, which does no harm.
/// </summary>
internal sealed class CompiledChecks(TypeRules type, PolicySet host)
{
    private readonly ConcurrentDictionary<ObjectRule, RowCheck> _ofRule = new();
    private readonly ConcurrentDictionary<ObjectRule, RowCheck> _ofRuleOnCreate = new();
    private readonly ConcurrentDictionary<(RuleKind Kind, string Field), RowCheck> _ofField = new();

    // Can is the hottest call, and an array spares it a hash.
    private Func<IActor?, object, Truth>?[] _ofAccess = [];

    /// <summary>The version of the host's relations that these checks assume.</summary>
    public int Version { get; } = host.Relations.Version;

    public RowCheck OfRule(ObjectRule rule, bool creating)
    {
        ConcurrentDictionary<ObjectRule, RowCheck> known = creating ? _ofRuleOnCreate : _ofRule;
        return known.TryGetValue(rule, out RowCheck? check) ? check : known[rule] = Compile(rule.Condition, creating);
    }

    public Func<IActor?, object, Truth> OfAccess(Access access)
    {
        Func<IActor?, object, Truth>?[] known = _ofAccess;
        return access.Ordinal < known.Length && known[access.Ordinal] is { } check ? check : Add(access, known);
    }

    /// <summary>A field's rules as far as the actor alone decides them.</summary>
    public RowCheck OfField(RuleKind kind, string field) => _ofField.GetOrAdd((kind, field), CompileField, type);

    private static RowCheck CompileField((RuleKind Kind, string Field) key, TypeRules type)
    {
        IEnumerable<Condition> tests = type.Rules.OnField(key.Kind, key.Field).Select(rule => rule.Condition);
        return new MemoryCheck().Compile(Condition.All(tests));
    }

    private RowCheck Compile(Condition condition, bool creating) =>
        new ObjectCheck(type, host, creating).Compile(condition);

    private Func<IActor?, object, Truth> Add(Access access, Func<IActor?, object, Truth>?[] known)
    {
        Func<IActor?, object, Truth> check =
            new ObjectCheck(type, host, stamped: access == Access.Create).CompileToTruth(type.ConditionFor(access));
        Array.Resize(ref known, Math.Max(known.Length, access.Ordinal + 1));
        known[access.Ordinal] = check;
        _ofAccess = known;
        return check;
    }
}

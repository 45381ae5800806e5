using System.Reflection;
using System.Runtime.CompilerServices;

namespace Behalf;

/// <summary>The policies that apply to one type, merged.</summary>
internal sealed class TypeRules
{
    private readonly PolicySet _host;
    private readonly Lazy<Condition>[] _conditions;
    private readonly Compiled?[] _compiled;

    public TypeRules(Type type, Declarations[] policies, PolicySet host)
    {
        _host = host;
        Type = type;
        Policies = policies;
        Rules = [.. policies.SelectMany(policy => policy.Rules)];
        _conditions = [.. Rules.Select(rule => new Lazy<Condition>(() => RuleParser.Parse(rule)))];
        _compiled = new Compiled?[Rules.Length];
    }

    public Type Type { get; }

    public Declarations[] Policies { get; }

    public Rule[] Rules { get; }

    public Condition ConditionOf(int rule) => _conditions[rule].Value;

    /// <summary>Whether a rule's test holds in memory, or null if only the database can tell. An anonymous visitor is a null actor.</summary>
    public bool? Holds(int rule, IActor? actor, object row)
    {
        if (ConditionOf(rule) is Condition.Follows follows)
        {
            return _host.Relations.IsRelation(follows.Parent) ? null : ParentAllows(follows, actor, row);
        }

        int version = _host.Relations.Version;
        if (_compiled[rule] is not { } compiled || compiled.Version != version)
        {
            _compiled[rule] = compiled = new(version, new MemoryCheck(_host.Relations).Compile(ConditionOf(rule), Rules[rule].Test.Parameters[^1]));
        }

        return compiled.Check(actor, row);
    }

    /// <summary>Every Require holds, some Allow holds, no Deny holds; and the same for read, unless the access is create.</summary>
    public Verdict Judge(Access access, Func<int, bool?> holds)
    {
        Verdict verdict = access == Access.Create ? new(true, null) : JudgePart(Access.Read, holds);
        bool unreadable = verdict.Allowed == false;
        foreach (Access part in access.Parts)
        {
            if (part != Access.Read && verdict.Allowed != false)
            {
                verdict = verdict.And(JudgePart(part, holds));
            }
        }

        return verdict with { Unreadable = unreadable };
    }

    public Verdict JudgeField(RuleKind kind, string field, Func<int, bool?> holds)
    {
        Verdict verdict = new(true, null);
        for (int i = 0; i < Rules.Length; i++)
        {
            if (Rules[i].Kind == kind && FieldPath.Overlap(Rules[i].Field!, field))
            {
                verdict = verdict.And(new(holds(i), Rules[i]));
            }
        }

        return verdict;
    }

    private bool? ParentAllows(Condition.Follows follows, IActor? actor, object row)
    {
        // Objects in memory can form a loop, which must end in an exception and not in a crash.
        RuntimeHelpers.EnsureSufficientExecutionStack();
        object? parent = follows.Parent.Member is PropertyInfo property ? property.GetValue(row) : ((FieldInfo)follows.Parent.Member).GetValue(row);
        return parent is null ? false
            : _host.Find(parent.GetType()) is { } rules ? rules.Judge(follows.Access, rule => rules.Holds(rule, actor, parent)).Allowed
            : _host.IsUnprotected(parent.GetType());
    }

    private Verdict JudgePart(Access part, Func<int, bool?> holds)
    {
        Verdict verdict = new(true, null);
        bool? granted = false;
        for (int i = 0; i < Rules.Length; i++)
        {
            Rule rule = Rules[i];
            if (rule.Governs(part) && rule.Grants)
            {
                granted = granted == true ? true : granted | holds(i);
            }
            else if (rule.Governs(part))
            {
                verdict = verdict.And(new(rule.Kind == RuleKind.Deny ? !holds(i) : holds(i), rule));
            }
        }

        return verdict.And(new(granted, null));
    }

    private sealed record Compiled(int Version, Func<IActor?, object, bool?> Check);
}

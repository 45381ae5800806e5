using System.Reflection;
using Behalf.Diagnostics;
using Behalf.Policies;
using Behalf.Rules;
using Behalf.Text;

namespace Behalf.Decisions;

internal sealed class InMemoryPolicies(PolicySet policies, ActorTelemetry telemetry) : IPolicies
{
    // Checks come in runs over one type, and this spares each a dictionary lookup.
    private TypeRules? _latest;

    public bool Can(Access access, object row)
    {
        ArgumentNullException.ThrowIfNull(access);
        return RulesFor(row, out IActor? actor) is not { } type || Settled(type.Allows(access, actor, row), type);
    }

    public Decision Explain(Access access, object row)
    {
        ArgumentNullException.ThrowIfNull(access);
        return RulesFor(row, out IActor? actor) is { } type
            ? type.Rules.Explain(access, rule => rule.HoldsOn(row, actor, creating: access == Access.Create))
            : new(true, []);
    }

    public void Authorize(Access access, object row)
    {
        if (!Can(access, row))
        {
            throw telemetry.Refused(Refusal(access, row));
        }
    }

    public bool CanReadField(object row, string field)
    {
        TypeRules? type = RulesFor(row, out IActor? actor);
        string path = AsDeclared(row.GetType(), field);
        return type is null
            || Settled(
                type.Rules.JudgeField(RuleKind.ReadableIf, path, rule => rule.HoldsOn(row, actor)).Allowed, type);
    }

    public bool CanWriteField(object row, string field)
    {
        TypeRules? type = RulesFor(row, out IActor? actor);
        string path = AsDeclared(row.GetType(), field);
        return type is null || Settled(type.Rules.JudgeWriteOf(path, rule => rule.HoldsOn(row, actor)).Allowed, type);
    }

    private static bool Settled(bool? allowed, TypeRules type) => allowed ?? throw Unsettled(type);

    private static InvalidOperationException Unsettled(TypeRules type) =>
        new($"The answer for this {type.Type.Name} depends on a relation, which memory may hold only in part, "
            + "or on how the database reads a value. Use db.CanAsync.");

    /// <summary>A misspelt name matches no rule, and would otherwise count as allowed.</summary>
    private static string AsDeclared(Type owner, string field)
    {
        List<string> path = [];
        foreach (string name in field.Split('.'))
        {
            PropertyInfo[] properties = owner.GetProperties();
            PropertyInfo? named = Array.Find(properties, property => property.Name == name)
                ?? Array.Find(properties, property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (named is null)
            {
                string suggestion = Suggestion.For(name, properties.Select(property => property.Name));
                throw new ArgumentException($"{owner.Name} has no property '{name}'.{suggestion}", nameof(field));
            }

            path.Add(named.Name);
            owner = named.PropertyType;
        }

        return string.Join('.', path);
    }

    private AccessDeniedException Refusal(Access access, object row)
    {
        TypeRules type = RulesFor(row, out IActor? actor)!;
        Verdict verdict = type.Rules.Judge(access, rule => rule.HoldsOn(row, actor, creating: access == Access.Create));
        return new(type.Type, access, null, verdict.Rule, verdict.Unreadable) { Decision = Explain(access, row) };
    }

    /// <summary>The rules to judge by, or null where none bind: as system, or for an unprotected type.</summary>
    private TypeRules? RulesFor(object row, out IActor? actor)
    {
        ArgumentNullException.ThrowIfNull(row);
        actor = null;
        TypeRules? type = _latest;
        if (type is null || !ReferenceEquals(type.Type, row.GetType()))
        {
            type = Find(row.GetType());
        }

        if (type is null)
        {
            return null;
        }

        ActorSnapshot current = Current.Require(type.Type);
        actor = current.Actor;
        return current.IsSystem ? null : type;
    }

    private TypeRules? Find(Type type)
    {
        TypeRules? rules = policies.Find(type);
        if (rules is null && !policies.IsUnprotected(type))
        {
            throw new PolicyException([PolicySet.Missing(type)]);
        }

        _latest = rules;
        return rules;
    }
}

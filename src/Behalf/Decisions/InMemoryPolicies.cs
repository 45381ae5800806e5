using System.Reflection;

namespace Behalf;

internal sealed class InMemoryPolicies(PolicySet policies, ActorTelemetry telemetry) : IPolicies
{
    public bool Can(Access access, object row) => Settled(Judge(access, row), row);

    public Decision Explain(Access access, object row)
    {
        bool? allowed = Judge(access, row).Allowed;
        return new(allowed, RulesFor(row, out IActor? actor) is not { } type ? [] :
        [
            .. type.Rules.Index()
                .Where(rule => access.Parts.Any(rule.Item.Governs) || (access != Access.Create && rule.Item.Governs(Access.Read)))
                .Select(rule => new RuleOutcome(rule.Item, type.Holds(rule.Index, actor, row))),
        ]);
    }

    public void Authorize(Access access, object row)
    {
        Verdict verdict = Judge(access, row);
        if (!Settled(verdict, row))
        {
            throw telemetry.Refused(new AccessDeniedException(row.GetType(), access, null, verdict.Rule, verdict.Unreadable));
        }
    }

    public bool CanReadField(object row, string field) => JudgeField(RuleKind.ReadableIf, row, field);

    public bool CanWriteField(object row, string field) => JudgeField(RuleKind.WritableIf, row, field);

    private static bool Settled(Verdict verdict, object row) => verdict.Allowed ?? throw new InvalidOperationException(
        $"The answer for this {row.GetType().Name} depends on a relation, which memory may hold only in part. Use db.CanAsync.");

    private Verdict Judge(Access access, object row)
    {
        ArgumentNullException.ThrowIfNull(access);
        return RulesFor(row, out IActor? actor) is { } type ? type.Judge(access, rule => type.Holds(rule, actor, row)) : new(true, null);
    }

    private bool JudgeField(RuleKind kind, object row, string field)
    {
        TypeRules? type = RulesFor(row, out IActor? actor);

        // A misspelt name matches no rule, and would otherwise count as allowed.
        Type owner = row.GetType();
        foreach (string name in field.Split('.'))
        {
            PropertyInfo[] properties = owner.GetProperties();
            owner = properties.FirstOrDefault(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.PropertyType
                ?? throw new ArgumentException($"{owner.Name} has no property '{name}'.{Suggestion.For(name, properties.Select(p => p.Name))}", nameof(field));
        }

        return type is null || Settled(type.JudgeField(kind, field, rule => type.Holds(rule, actor, row)), row);
    }

    /// <summary>The rules to judge by, or null where none bind: as system, or for an unprotected type.</summary>
    private TypeRules? RulesFor(object row, out IActor? actor)
    {
        ArgumentNullException.ThrowIfNull(row);
        actor = null;
        if (policies.Find(row.GetType()) is not { } type)
        {
            return policies.IsUnprotected(row.GetType()) ? null : throw new PolicyException([PolicySet.Missing(row.GetType())]);
        }

        ActorSnapshot current = Current.Require(type.Type);
        actor = current.Actor;
        return current.IsSystem ? null : type;
    }
}

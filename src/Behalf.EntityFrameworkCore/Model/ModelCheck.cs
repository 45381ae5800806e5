using Behalf.Conditions;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Stops a model that Behalf could not protect, and lists every reason at once.</summary>
internal static class ModelCheck
{
    public static void Run(IModel model, PolicySet policies, ModelRules rules)
    {
        List<string> problems = [];
        foreach (IEntityType entity in model.GetEntityTypes())
        {
            if (rules.For(entity) is { } type)
            {
                problems.AddRange(OfType(type, rules).Except(Inherited(type, rules)));
            }
            else if (OfTypeWithoutRules(entity, policies) is { } problem)
            {
                problems.Add(problem);
            }
        }

        IEnumerable<IGrouping<string, string>> repeated =
            rules.HistoryNameOf.Values.GroupBy(name => name).Where(names => names.Count() > 1);
        foreach (IGrouping<string, string> namesakes in repeated)
        {
            problems.Add($"Two types named {namesakes.Key} keep history, which is stored by that name. Rename one.");
        }

        problems.AddRange(rules.FormerNames.Problems());
        problems.AddRange(MemberPolicyCheck.Problems(model, policies, rules));
        if (problems.Count > 0)
        {
            throw new PolicyException(problems);
        }
    }

    private static IEnumerable<string> OfType(ProtectedType type, ModelRules rules) =>
    [
        .. OfHistory(type),
        .. OfFields(type),
        .. ParentCheck.Problems(type, rules),
        .. OfChangeRules(type),
        .. type.Rules.Where(rule => rule.Kind != RuleKind.Follow)
            .SelectMany(rule => new RuleCheck(type, rule.Declared, rules.Dialect.Queries).Problems()),
    ];

    /// <summary>The problems that a base type reports already, as they would read for this type.</summary>
    private static IEnumerable<string> Inherited(ProtectedType type, ModelRules rules) =>
        type.Entity.BaseType is { } above && rules.For(above) is { } parent
            ? OfType(parent, rules).Select(problem =>
                problem.Replace($"{above.ShortName()}.", $"{type.Entity.ShortName()}.", StringComparison.Ordinal))
            : [];

    private static List<string> OfChangeRules(ProtectedType type)
    {
        List<string> problems = [];
        foreach (Rule rule in type.Policy.ChangeRules)
        {
            try
            {
                _ = new ChangeRule(type, rule);
            }
            catch (PolicyException unsupported)
            {
                problems.AddRange(unsupported.Problems);
            }
        }

        return problems;
    }

    private static string? OfTypeWithoutRules(IEntityType entity, PolicySet policies)
    {
        if (entity.IsOwned())
        {
            return policies.Find(entity.ClrType) is null
                ? null
                : $"{entity.ClrType.Name} is owned, so it cannot have a policy. Map it as an entity of its own.";
        }

        if (entity.ClrType.IsAbstract
            || entity.ClrType == typeof(HistoryRecord)
            || TrailingRow.Is(entity)
            || policies.IsUnprotected(entity.ClrType))
        {
            return null;
        }

        if (!entity.IsPropertyBag)
        {
            return PolicySet.Missing(entity.ClrType);
        }

        bool isJoinTable = entity.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any());
        return isJoinTable
            ? null
            : $"{entity.Name} is a property bag, which cannot have a policy. "
                + "Map a class, or use UnprotectedByDefault().";
    }

    private static IEnumerable<string> OfHistory(ProtectedType type)
    {
        if (!type.KeepsHistory)
        {
            yield break;
        }

        string name = type.Entity.ShortName();
        IEnumerable<ISkipNavigation> byAlternateKey =
            type.Entity.GetSkipNavigations().Where(link => !link.ForeignKey.PrincipalKey.IsPrimaryKey());
        foreach (ISkipNavigation link in byAlternateKey)
        {
            yield return $"{name}.{link.Name} links by an alternate key, and history is kept by the primary key. "
                + "Link by that, or map the link as a plain entity.";
        }

        IEnumerable<string> named = type.Policy.Policies.SelectMany(policy => policy.Masked.Concat(policy.Unrecorded));
        foreach (string field in named.Where(field => !type.Saves(field)))
        {
            yield return $"{name}.{field} is not mapped, so history cannot omit or mask it. "
                + "Name the mapped property that holds its value.";
        }
    }

    private static IEnumerable<string> OfFields(ProtectedType type)
    {
        string name = type.Entity.ShortName();
        foreach (Stamp stamp in type.Policy.Stamps)
        {
            Type? stamped = type.FindColumn(stamp.Field)?.Property.ClrType.OrNull();
            bool holdsTime = stamped == typeof(DateTime?) || stamped == typeof(DateTimeOffset?);
            if (stamped is null || (stamp.FromActor is null && !holdsTime))
            {
                yield return $"{name}.{stamp.Field} cannot be stamped. "
                    + "Name a mapped column outside owned and JSON members; "
                    + "a time stamp needs a DateTime or DateTimeOffset.";
            }
        }

        IEnumerable<MappedRule> unmapped = type.Rules.Where(rule =>
            rule is { Kind: RuleKind.WritableIf, Declared.IsImplied: false } && !type.Saves(rule.Field!));
        foreach (MappedRule rule in unmapped)
        {
            yield return $"{rule}: {name}.{rule.Field} is not a column. Name a mapped property; "
                + "for a to-one or to-many relation, name its foreign key.";
        }

        foreach (MappedRule rule in type.Rules)
        {
            foreach (string field in rule.Declared.Fields.Where(field => !type.HoldsValuesAt(field)))
            {
                yield return $"{rule}: {name}.{field} is not a column or an owned member. For a relation, name its "
                    + "foreign key. A many-to-many collection takes a WritableIf.";
            }

            if (rule is { Kind: RuleKind.MayNameHiddenRow, OpenedKey: null })
            {
                yield return $"{rule}: {name}.{rule.Field} is not in exactly one foreign key of the row's own. "
                    + "Name the key's property or, if several keys share that, its navigation.";
            }
        }
    }
}

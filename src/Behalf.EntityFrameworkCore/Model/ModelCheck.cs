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
                problems.AddRange(OfHistory(type));
                problems.AddRange(OfFields(type));
                problems.AddRange(OfParents(type, rules, [type]));
                problems.AddRange(
                    type.Rules.SelectMany(rule =>
                        new RuleCheck(type, rule.Declared, rules.Dialect.Queries).Problems()));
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

        if (problems.Count > 0)
        {
            throw new PolicyException([.. problems.Distinct()]);
        }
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
    }

    private static List<string> OfParents(ProtectedType type, ModelRules rules, ProtectedType[] followers)
    {
        List<string> problems = [];
        foreach (MappedRule rule in type.Followed)
        {
            if (rule.FollowedParent is not { IsCollection: false } parent)
            {
                problems.Add($"{rule}: Follow needs a mapped navigation to one parent.");
                continue;
            }

            IEnumerable<ProtectedType> parents =
                parent.TargetEntityType.GetDerivedTypesInclusive().Select(rules.For).OfType<ProtectedType>();
            foreach (ProtectedType next in parents)
            {
                if (followers.Contains(next))
                {
                    problems.Add(
                        $"{rule}: Follow leads back to {next.Entity.ShortName()}, and SQL has no end for that. "
                            + "Give one type in the loop rules of its own.");
                }
                else
                {
                    problems.AddRange(OfParents(next, rules, [.. followers, next]));
                }
            }
        }

        return problems;
    }
}

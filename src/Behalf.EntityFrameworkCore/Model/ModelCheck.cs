using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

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
                problems.AddRange(type.Rules.Rules.SelectMany(rule => new RuleCheck(type, rule).Problems()));
            }
            else if (entity.IsOwned() && policies.Find(entity.ClrType) is not null)
            {
                problems.Add($"{entity.ClrType.Name} is owned, so it cannot have a policy. Map it as an entity of its own.");
            }
            else if (!entity.IsOwned() && !entity.IsPropertyBag && !entity.ClrType.IsAbstract && entity.ClrType != typeof(HistoryRecord)
                && !policies.IsUnprotected(entity.ClrType))
            {
                problems.Add(PolicySet.Missing(entity.ClrType));
            }
            else if (entity.IsPropertyBag && !entity.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any())
                && !policies.IsUnprotected(entity.ClrType))
            {
                problems.Add($"{entity.Name} is a property bag, which cannot have a policy. Map a class, or use UnprotectedByDefault().");
            }
        }

        problems.AddRange(model.GetEntityTypes().Select(rules.For).Where(type => type is { KeepsHistory: true })
            .Select(type => type!.Entity.GetRootType()).Distinct().GroupBy(root => root.ShortName()).Where(namesakes => namesakes.Count() > 1)
            .Select(namesakes => $"Two types named {namesakes.Key} keep history, which is stored by that name. Rename one."));
        if (problems.Count > 0)
        {
            throw new PolicyException([.. problems.Distinct()]);
        }
    }

    private static IEnumerable<string> OfHistory(ProtectedType type) => !type.KeepsHistory ? [] :
    [
        .. type.Entity.GetSkipNavigations().Where(link => !link.ForeignKey.PrincipalKey.IsPrimaryKey())
            .Select(link =>
                $"{type.Entity.ShortName()}.{link.Name} links by an alternate key, and history is kept by the primary key. Link by that, or map the link as a plain entity."),
        .. type.Rules.Policies.SelectMany(policy => policy.Masked.Concat(policy.Unrecorded)).Where(field => !IsSaved(type, field))
            .Select(field =>
                $"{type.Entity.ShortName()}.{field} is not mapped, so history cannot omit or mask it. Name the mapped property that holds its value."),
    ];

    private static bool IsSaved(ProtectedType type, string field) => type.Columns.Select(column => column.Path)
        .Concat(type.Embedded.Select(embedded => embedded.Path)).Concat(type.Entity.GetSkipNavigations().Select(link => link.Name))
        .Any(path => FieldPath.Overlap(path, field));

    private static IEnumerable<string> OfFields(ProtectedType type)
    {
        string name = type.Entity.ShortName();
        foreach (Stamp stamp in type.Rules.Stamps)
        {
            Type? stamped = type.Columns.ElementAtOrDefault(type.IndexOf(stamp.Field))?.Property.ClrType.OrNull();
            if (stamped is null || (stamp.FromActor is null && stamped != typeof(DateTime?) && stamped != typeof(DateTimeOffset?)))
            {
                yield return $"{name}.{stamp.Field} cannot be stamped. Name a mapped column outside owned and JSON members; a time stamp needs a DateTime or DateTimeOffset.";
            }
        }

        foreach (Rule rule in type.Rules.Rules.Where(rule => rule.Kind == RuleKind.WritableIf && !IsSaved(type, rule.Field!)))
        {
            yield return $"{rule}: {name}.{rule.Field} is not a column. Name a mapped property; for a to-one or to-many relation, name its foreign key.";
        }
    }

    private static IEnumerable<string> OfParents(ProtectedType type, ModelRules rules, ProtectedType[] followers) => type.Followed.SelectMany(follow =>
        follow.Parent is not { IsCollection: false } parent
            ? [$"{follow.Rule}: Follow needs a mapped navigation to one parent."]
            : parent.TargetEntityType.GetDerivedTypesInclusive().Select(rules.For).OfType<ProtectedType>().SelectMany(next => followers.Contains(next)
                ? [$"{follow.Rule}: Follow leads back to {next.Entity.ShortName()}, and SQL has no end for that. Give one type in the loop rules of its own."]
                : OfParents(next, rules, [.. followers, next])));
}

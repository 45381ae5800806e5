using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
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
                problems.AddRange(type.Rules.Rules.SelectMany((_, index) => OfRule(type, index)));
            }
            else if (entity.IsOwned() && policies.Find(entity.ClrType) is not null)
            {
                problems.Add($"{entity.ClrType.Name} is owned, so it cannot have a policy. Map it as an entity of its own.");
            }
            else if (!entity.IsOwned() && !entity.IsPropertyBag && !entity.ClrType.IsAbstract && entity.ClrType != typeof(HistoryRecord) && !policies.IsUnprotected(entity.ClrType))
            {
                problems.Add(PolicySet.Missing(entity.ClrType));
            }
            else if (entity.IsPropertyBag && !entity.GetForeignKeys().Any(key => key.GetReferencingSkipNavigations().Any()) && !policies.IsUnprotected(entity.ClrType))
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
            .Select(link => $"{type.Entity.ShortName()}.{link.Name} links by an alternate key, and history is kept by the primary key. Link by that, or map the link as a plain entity."),
        .. type.Rules.Policies.SelectMany(policy => policy.Masked.Concat(policy.Unrecorded)).Where(field => !IsSaved(type, field))
            .Select(field => $"{type.Entity.ShortName()}.{field} is not mapped, so history cannot omit or mask it. Name the mapped property that holds its value."),
    ];

    private static bool IsSaved(ProtectedType type, string field) => type.Columns.Select(column => column.Path)
        .Concat(type.Embedded.Select(embedded => embedded.Path)).Concat(type.Entity.GetSkipNavigations().Select(link => link.Name)).Any(path => FieldPath.Overlap(path, field));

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

    private static IProperty? PropertyIn(ProtectedType type, Expression operand, ParameterExpression row) => operand switch
    {
        UnaryExpression cast => PropertyIn(type, cast.Operand, row),
        MemberExpression { Member.Name: "Value", Expression: { } owner } when Nullable.GetUnderlyingType(owner.Type) is not null => PropertyIn(type, owner, row),
        MemberExpression { Expression: { } owner } member => (member.Nodes().Contains(row) ? type.Columns.FirstOrDefault(column => column.Path == FieldPath.Of(member))?.Property : null)
            ?? type.Entity.Model.FindEntityTypes(owner.Type).Select(entity => entity.FindProperty(member.Member.Name)).FirstOrDefault(),
        _ => null,
    };

    private static IReadOnlyList<string> OfRule(ProtectedType type, int index)
    {
        Rule rule = type.Rules.Rules[index];
        try
        {
            type.Rules.ConditionOf(index);
        }
        catch (PolicyException unsupported)
        {
            return unsupported.Problems;
        }

        List<string> problems = [];
        ParameterExpression row = rule.Test.Parameters[^1];
        foreach (MemberExpression member in rule.Test.Body.Nodes().OfType<MemberExpression>())
        {
            IEntityType? owner = member.Expression == row ? type.Entity
                : member.Expression is { } source && source.Nodes().Exists(node => node is ParameterExpression && (node == row || !rule.Test.Parameters.Contains(node)))
                    ? type.Entity.Model.FindEntityType(source.Type)
                    : null;
            IPropertyBase? mapped = owner?.FindMember(member.Member.Name);
            if (owner is not null && mapped is null)
            {
                problems.Add($"{rule}: {owner.ShortName()}.{member.Member.Name} is not mapped, so the rule cannot become SQL. Write it in terms of mapped properties.");
            }
            else if (rule.Kind == RuleKind.ReadableIf && mapped is INavigationBase and not INavigation { ForeignKey.IsOwnership: true })
            {
                problems.Add($"{rule}: ReadableIf may read only the actor and the row's own columns, but it reads {member.Member.Name}.");
            }
        }

        problems.AddRange(rule.Test.Body.Nodes().OfType<BinaryExpression>()
            .Where(test => test.NodeType is ExpressionType.LessThan or ExpressionType.LessThanOrEqual or ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual)
            .SelectMany(test => new[] { test.Left, test.Right }).Select(operand => PropertyIn(type, operand, row))
            .Where(property => property?.GetTypeMapping().Converter is { } converter && converter.ProviderClrType == typeof(string)
                && (Nullable.GetUnderlyingType(property.ClrType) ?? property.ClrType) is { IsEnum: true } or { IsPrimitive: true })
            .Select(property => $"{rule}: {property!.Name} is stored as text, so the database would order it by its spelling. List the allowed values and use Contains, or store it as a number."));
        problems.AddRange(rule.Test.Body.Nodes().OfType<MethodCallExpression>()
            .Where(call => call.Method.DeclaringType?.Namespace is var space && space?.Split('.')[0] is not ("System" or "Microsoft" or "Npgsql")
                && type.Entity.Model.FindDbFunction(call.Method) is null && call.Nodes().Contains(row))
            .Select(call => $"{rule}: {call.Method.Name} takes the row, and cannot become SQL. Write its test in the rule itself."));
        return problems;
    }
}

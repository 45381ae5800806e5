using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Finds why one rule could not become SQL, or would mean something else there.</summary>
internal sealed class RuleCheck(ProtectedType type, Rule rule, QueryTraits database)
{
    private readonly MemberResolver _members = new(type.Entity, rule.Test.Parameters[^1]);
    private readonly RuleReads _reads = new(rule, rule.Test.Body);

    public IEnumerable<string> Problems()
    {
        try
        {
            RuleParser.ConditionOf(rule);
        }
        catch (PolicyException unsupported)
        {
            return unsupported.Problems;
        }

        var storedForms = new StoredFormCheck(_members, _reads);
        return rule.Test.Body.Nodes()
            .Where(_reads.Row)
            .Select(node =>
                OfTable(node) ?? OfMember(node) ?? OfCall(node) ?? OfJsonArray(node) ?? storedForms.ProblemOf(node))
            .OfType<string>()
            .Select(problem => $"{rule}: {problem}");
    }

    private string? OfMember(Expression node)
    {
        if (MemberResolver.AccessAt(node) is not var (owner, name)
            || Nullable.GetUnderlyingType(owner.Type) is not null
            || _members.TypeOf(owner) is not { } mapped)
        {
            return null;
        }

        IPropertyBase? member = mapped.FindMember(name);
        if (member is null && !IsOnSubtype(mapped, name, node))
        {
            return $"{mapped.ShortName()}.{name} is not mapped, so the rule cannot become SQL. "
                + "Write it in terms of mapped properties.";
        }

        return member is INavigationBase relation && !MappedPath.IsOwned(relation) ? OfOtherRows(name) : null;
    }

    private string? OfTable(Expression node)
    {
        if (RuleForms.TableReadBy(node) is not { } table)
        {
            return null;
        }

        bool isEntity = type.Entity.Model.FindEntityType(table) is { } entity && !entity.IsOwned();
        return isEntity
            ? OfOtherRows($"Rows<{table.Name}>()")
            : $"Rows<{table.Name}>() needs an entity type of this context. Map {table.Name} as one.";
    }

    private string? OfOtherRows(string read) => rule.Kind switch
    {
        RuleKind.ReadableIf => $"ReadableIf may read only the actor and the row's own columns, but it reads {read}.",
        RuleKind.DeletedWhen => $"DeletedWhen may read only the row's own values, but it reads {read}.",
        _ => null,
    };

    // EF Core looks among the subtypes for a name that is given as text, or read through a cast to an interface.
    private static bool IsOnSubtype(ITypeBase mapped, string name, Expression access) =>
        access is not MemberExpression { Expression: ParameterExpression } && mapped.FindMembersInHierarchy(name).Any();

    private static bool IsJsonArray(IPropertyBase member) => member switch
    {
        IProperty property => property.IsPrimitiveCollection,
        INavigation or IComplexProperty => member.IsCollection && MappedPath.TypeOf(member).IsMappedToJson(),
        _ => false,
    };

    private string? OfJsonArray(Expression node)
    {
        if (!database.CannotSearchJsonArrays)
        {
            return null;
        }

        Expression? searched = node switch
        {
            MethodCallExpression call => call.Object ?? call.Arguments.FirstOrDefault(),
            MemberExpression count => count.Expression,
            _ => null,
        };
        return searched is not null && _members.MemberAt(searched.WithoutCasts()) is { } member && IsJsonArray(member)
            ? $"{member.Name} is stored as JSON, which this provider cannot search reliably. Map its items to a table."
            : null;
    }

    private string? OfCall(Expression node)
    {
        if (node is not MethodCallExpression { Method: var method } || !node.Nodes().Contains(rule.Test.Parameters[^1]))
        {
            return null;
        }

        string? origin = method.DeclaringType?.Namespace?.Split('.')[0];
        bool mayTranslate = origin is "System" or "Microsoft"
            || QueryTraits.FunctionNamespaces.Contains(origin)
            || type.Entity.Model.FindDbFunction(method) is not null;
        return mayTranslate
            ? null
            : $"{method.Name} takes the row, and cannot become SQL. Write its test in the rule itself.";
    }
}

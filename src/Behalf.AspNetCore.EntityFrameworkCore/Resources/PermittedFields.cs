using System.Linq.Expressions;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>Reads the arguments of <c>Permit</c>.</summary>
internal static class PermittedFields
{
    public static InputList Add(InputList before, IEnumerable<LambdaExpression> selectors, Action<string> report)
    {
        List<string> paths = [.. before.Fields.Select(field => field.Path)];
        List<InputRelation> relations = [.. before.Relations];
        foreach (LambdaExpression selector in selectors)
        {
            if (RelationOf(before.Type, selector) is { } relation)
            {
                relations.RemoveAll(earlier => earlier.Path == relation.Path);
                relations.Add(relation);
            }
            else
            {
                paths.Add(FieldPath.Of(selector));
            }
        }

        return InputList.OfFields(before.Type, paths, report) with { Relations = [.. relations] };
    }

    /// <summary>
    /// The collection in <c>o => o.Lines</c>, or in <c>o => o.Lines.Select(l => new { l.Product, l.Count })</c>.
    /// </summary>
    private static InputRelation? RelationOf(Type row, LambdaExpression selector)
    {
        Expression collection = selector.Body.WithoutCasts();
        string[]? fields = null;
        if (collection is MethodCallExpression { Arguments: [var items, LambdaExpression ofItem] } select
            && select.IsLinq(nameof(Enumerable.Select)))
        {
            IEnumerable<Expression> named = (ofItem.Body as NewExpression)?.Arguments ?? new([ofItem.Body]);
            (collection, fields) =
                (items, [.. named.Select(field => FieldPath.Of(Expression.Lambda(field, ofItem.Parameters)))]);
        }

        return FieldPath.Of(collection) is { } path
            && !path.Contains('.', StringComparison.Ordinal)
            && MemberPath.Find(row, path) is { } member
            && !InputField.IsValue(member.Type)
            && InputRelation.ItemTypeOf(member.Type) is { IsClass: true } item
            && item != typeof(string)
                ? new(member, item, fields)
                : null;
    }
}

using System.Linq.Expressions;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>The relation that a Follow goes through.</summary>
/// <param name="ForeignKey">Its key.</param>
/// <param name="IsOnDependent">Whether the row holds that key. In a one-to-one relation, the parent may.</param>
internal sealed record FollowedParent(IForeignKey ForeignKey, bool IsOnDependent)
{
    public IEntityType Entity => IsOnDependent ? ForeignKey.PrincipalEntityType : ForeignKey.DeclaringEntityType;

    /// <summary>Null unless the rule names one navigation to one row, or a type to which just one key leads.</summary>
    public static FollowedParent? Of(Rule follow, IEntityType child)
    {
        if (RuleForms.ParentTypeOf(follow) is { } type)
        {
            return KeysTo(type, child, follow) is [var only] ? new(only, IsOnDependent: true) : null;
        }

        return follow.Test.Body is MemberExpression { Expression: ParameterExpression } member
            && child.FindNavigation(member.Member.Name) is { IsCollection: false } navigation
                ? new(navigation.ForeignKey, navigation.IsOnDependent)
                : null;
    }

    /// <summary>The keys that a Follow may mean. One that a subtype adds counts only if there is no other.</summary>
    public static IForeignKey[] KeysTo(Type parent, IEntityType child, Rule follow)
    {
        Type declaredFor = follow.Test.Parameters[0].Type;
        IEnumerable<IForeignKey[]> fromBaseDown = child.GetAllBaseTypesInclusive()
            .Where(type => type.ClrType.IsAssignableTo(declaredFor))
            .Select(type => type.GetForeignKeys().Where(key => LeadsTo(key, parent)).ToArray());
        return fromBaseDown.FirstOrDefault(keys => keys.Length > 0) ?? [];
    }

    private static bool LeadsTo(IForeignKey key, Type parent) =>
        SaveDuties.NamesAnotherRow(key) && key.PrincipalEntityType.ClrType.IsAssignableTo(parent);
}

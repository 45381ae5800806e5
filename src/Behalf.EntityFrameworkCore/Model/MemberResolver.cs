using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Tells what the steps of a path in a rule are in the model, also through casts and EF.Property.</summary>
/// <param name="entity">The type that the rule is applied to.</param>
/// <param name="row">What stands for its row. It may be declared as an interface or a base class.</param>
internal sealed class MemberResolver(IEntityType entity, Expression row)
{
    /// <summary>The object and the name of the member that a node reads, or null if it reads none.</summary>
    public static (Expression Owner, string Name)? AccessAt(Expression node) => node switch
    {
        MemberExpression { Expression: { } owner } member => (owner, member.Member.Name),
        MethodCallExpression { Arguments: [var owner, ConstantExpression { Value: string name }] } call
            when call.Method.DeclaringType == typeof(EF) => (owner, name),
        _ => null,
    };

    /// <summary>The property, navigation or complex member that a node reads, if it is mapped.</summary>
    public IPropertyBase? MemberAt(Expression node) =>
        AccessAt(node) is var (owner, name) ? TypeOf(owner)?.FindMember(name) : null;

    /// <summary>
    /// The navigation to one other row that a node reads. An owned member is part of its row, and is none.
    /// </summary>
    public INavigation? ToOneAt(Expression node) =>
        MemberAt(node) is INavigation { IsCollection: false } toOne && !MappedPath.IsOwned(toOne) ? toOne : null;

    /// <summary>The entity or complex type of a value, or null for a plain value or a collection.</summary>
    public ITypeBase? TypeOf(Expression value)
    {
        if (value == row)
        {
            return entity;
        }

        if (value.IsCast())
        {
            return TypeAfterCast((UnaryExpression)value);
        }

        return MemberAt(value) switch
        {
            INavigation { IsCollection: false } toOne => toOne.TargetEntityType,
            IComplexProperty { IsCollection: false } complex => complex.ComplexType,
            null => OnlyEntityOf(value.Type) ?? OnlyItemOf(value.Type),
            _ => null,
        };
    }

    /// <summary>The types of the owned and complex members of a type, at any depth.</summary>
    private static IEnumerable<ITypeBase> TypesIn(ITypeBase type) =>
        MappedPath.EmbeddedIn(type).Select(MappedPath.TypeOf).SelectMany(member => TypesIn(member).Prepend(member));

    // A complex type is no entity, and an owned class may have other owners too.
    private ITypeBase? OnlyItemOf(Type type) =>
        TypesIn(entity).Where(member => member.ClrType == type).ToArray() is [var only] ? only : null;

    // A cast to an interface or a base class changes nothing about the row.
    private ITypeBase? TypeAfterCast(UnaryExpression cast)
    {
        ITypeBase? before = TypeOf(cast.Operand);
        return before?.ClrType.IsAssignableTo(cast.Type) == true ? before : OnlyEntityOf(cast.Type) ?? before;
    }

    private IEntityType? OnlyEntityOf(Type type) =>
        entity.Model.FindEntityTypes(type).ToArray() is [var only] ? only : null;
}

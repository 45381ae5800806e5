using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>The way from an entity to one of its fields, through any owned and complex members.</summary>
internal sealed class MappedPath(IPropertyBase[] steps, bool isEmbedded)
{
    public IReadOnlyList<IPropertyBase> Steps => steps;

    public IPropertyBase Member => steps[^1];

    /// <summary>The dotted name, such as <c>Address.City</c>.</summary>
    public string Name { get; } = string.Join('.', steps.Select(step => step.Name));

    /// <summary>
    /// Whether the field is a collection of members, or lies inside an owned, JSON or optional complex one.
    /// </summary>
    public bool IsEmbedded => isEmbedded;

    /// <summary>Whether it ends at a member that is stored as JSON.</summary>
    public bool IsJson => Member is not IProperty && TypeOf(Member).IsMappedToJson();

    /// <summary>Every field of a type, down to single values and collections.</summary>
    public static IEnumerable<MappedPath> AllOf(ITypeBase type, bool isEmbedded = false) => Below(type, [], isEmbedded);

    public static bool IsOwned(INavigationBase member) =>
        member is INavigation { ForeignKey.IsOwnership: true, IsOnDependent: false };

    /// <summary>The owned and complex members of a type.</summary>
    public static IEnumerable<IPropertyBase> EmbeddedIn(ITypeBase type) => type.GetComplexProperties()
        .Concat<IPropertyBase>((type as IEntityType)?.GetNavigations().Where(IsOwned) ?? []);

    /// <summary>The type of an owned or complex member, or of its items.</summary>
    public static ITypeBase TypeOf(IPropertyBase member) =>
        member is INavigation owned ? owned.TargetEntityType : ((IComplexProperty)member).ComplexType;

    /// <summary>Reads a property in a query, by name, so that shadow properties work too.</summary>
    public static Expression Read(Expression row, IPropertyBase property, Type? type = null)
    {
        Expression owner = row.Type.IsValueType ? row.To(typeof(object)) : row;
        return Expression.Call(
            typeof(EF), nameof(EF.Property), [type ?? property.ClrType], owner, Expression.Constant(property.Name));
    }

    /// <summary>
    /// One member of an object or of stored JSON. Null where the owner is null, or does not hold the member itself.
    /// </summary>
    public static object? ValueIn(object? owner, IPropertyBase member)
    {
        if (owner is JsonMembers stored)
        {
            return stored.ValueOf(member);
        }

        if (owner is null || member.IsShadowProperty())
        {
            return null;
        }

        try
        {
            return member.GetGetter().GetClrValue(owner);
        }
        catch (KeyNotFoundException) when (member.IsIndexerProperty())
        {
            return null;
        }
    }

    /// <summary>Reads the field in a query.</summary>
    public Expression Read(Expression row) => steps.Aggregate(row, ReadStep);

    /// <summary>
    /// The path to what a query must read, which for a field in a JSON column is the whole column, and the rest.
    /// </summary>
    public (MappedPath Queried, MappedPath Inside) SplitAtDocument()
    {
        int document = Array.FindIndex(steps, step => step is not IProperty && TypeOf(step).IsMappedToJson());
        int length = document < 0 ? steps.Length : document + 1;
        return (new(steps[..length], isEmbedded), new(steps[length..], isEmbedded));
    }

    public object? ValueIn(object? row) => steps.Aggregate(row, ValueIn);

    private static IEnumerable<MappedPath> Below(ITypeBase type, IPropertyBase[] above, bool isEmbedded)
    {
        IEnumerable<IProperty> values =
            type.GetProperties().Where(property => !isEmbedded || !OnlyIdentifiesMember(property));
        foreach (IProperty property in values)
        {
            yield return new([.. above, property], isEmbedded);
        }

        foreach (IPropertyBase member in EmbeddedIn(type))
        {
            if (member.IsCollection)
            {
                yield return new([.. above, member], isEmbedded: true);
                continue;
            }

            bool embeds = isEmbedded || !HasPlainColumns(member);
            foreach (MappedPath inner in Below(TypeOf(member), [.. above, member], embeds))
            {
                yield return inner;
            }
        }
    }

    private static bool OnlyIdentifiesMember(IProperty property) =>
        (property.IsShadowProperty() && property.IsKey())
        || property.GetContainingForeignKeys().Any(key => key.IsOwnership);

    private static bool HasPlainColumns(IPropertyBase member) =>
        member is IComplexProperty { IsNullable: false } complex && !complex.ComplexType.IsMappedToJson();

    private static Expression ReadStep(Expression owner, IPropertyBase step)
    {
        bool isComplex = step.DeclaringType is IComplexType || step is IComplexProperty;
        if (isComplex
            && !step.IsIndexerProperty()
            && step.PropertyInfo is { } property
            && property.DeclaringType!.IsAssignableFrom(owner.Type))
        {
            return Expression.Property(owner, property);
        }

        if (isComplex
            && step.PropertyInfo is null
            && step.FieldInfo is { } field
            && field.DeclaringType!.IsAssignableFrom(owner.Type))
        {
            return Expression.Field(owner, field);
        }

        return Read(owner, step);
    }
}

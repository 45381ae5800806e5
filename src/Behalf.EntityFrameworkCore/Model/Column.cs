using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>A scalar property of an entity, or of a complex member inside it.</summary>
internal sealed class Column(IProperty property)
{
    private readonly IPropertyBase[] _steps = [.. Steps(property)];

    public IProperty Property => property;

    public string Path { get; } = string.Join('.', Steps(property).Select(step => step.Name));

    /// <summary>Reads a property in a query, by name, so that shadow properties work too.</summary>
    public static Expression Read(Expression row, IPropertyBase property) =>
        Expression.Call(typeof(EF), nameof(EF.Property), [property.ClrType], row.Type.IsValueType ? row.To(typeof(object)) : row, Expression.Constant(property.Name));

    public Expression Read(Expression row) => _steps.Aggregate(row, (owner, step) =>
        step.DeclaringType is IComplexType && step.PropertyInfo is { } member && member.DeclaringType!.IsAssignableFrom(owner.Type)
            ? Expression.Property(owner, member)
            : Read(owner, step));

    public object? ValueIn(object? row) => property.IsShadowProperty() || row is null
        ? property.Sentinel
        : _steps.Aggregate((object?)row, (owner, step) => owner is null ? null : step.GetGetter().GetClrValue(owner)) ?? property.Sentinel;

    public bool Same(object? one, object? other) => one is null || other is null ? one == other : property.GetValueComparer().Equals(one, other)
        || (property.GetTypeMapping().Converter is { } converter && Equals(converter.ConvertToProvider(one), converter.ConvertToProvider(other)));

    private static IEnumerable<IPropertyBase> Steps(IPropertyBase step) =>
        step.DeclaringType is IComplexType owner ? Steps(owner.ComplexProperty).Append(step) : [step];
}

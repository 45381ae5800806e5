using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>A scalar property of an entity, or of a required complex member inside it, in a column of its own.</summary>
internal sealed class Column(IPropertyBase[] steps)
{
    private static readonly Type[] DiscreteTypes =
        [typeof(bool), typeof(byte), typeof(short), typeof(int), typeof(long), typeof(sbyte), typeof(ushort), typeof(uint), typeof(ulong), typeof(Guid),
            typeof(DateOnly)];

    private static readonly Type[] MeasuredTypes =
        [typeof(decimal), typeof(double), typeof(float), typeof(DateTime), typeof(DateTimeOffset), typeof(TimeOnly), typeof(TimeSpan), typeof(byte[])];

    private bool? _hasEquality;

    public IProperty Property { get; } = (IProperty)steps[^1];

    public string Path { get; } = PathOf(steps);

    /// <summary>The type of the value that the provider is given.</summary>
    public Type StoredType => field ??= Plain(Property.GetTypeMapping().Converter?.ProviderClrType ?? Property.ClrType);

    /// <summary>Whether the database neither rounds nor collates the value, so that it compares as C# does.</summary>
    public bool IsDiscrete => Plain(Property.ClrType).IsEnum || DiscreteTypes.Contains(StoredType);

    /// <summary>Whether SQL can compare the column with <c>=</c>, which it cannot for JSON, XML or geometry.</summary>
    public bool HasEquality => _hasEquality ??= IsDiscrete || MeasuredTypes.Contains(StoredType)
        || (StoredType == typeof(string) && Property.GetColumnType() is var type
            && (type.Contains("char", StringComparison.OrdinalIgnoreCase) || type.Contains("text", StringComparison.OrdinalIgnoreCase)));

    public static string PathOf(IEnumerable<IPropertyBase> steps) => string.Join('.', steps.Select(step => step.Name));

    /// <summary>Reads a property in a query, by name, so that shadow properties work too.</summary>
    public static Expression Read(Expression row, IPropertyBase property) => Read(row, property, property.ClrType);

    public static Expression Read(Expression row, IPropertyBase property, Type type) =>
        Expression.Call(typeof(EF), nameof(EF.Property), [type], row.Type.IsValueType ? row.To(typeof(object)) : row, Expression.Constant(property.Name));

    public static Expression Read(Expression row, IPropertyBase[] steps) => steps.Aggregate(row, (owner, step) =>
        (step.DeclaringType is IComplexType || step is IComplexProperty) && step.PropertyInfo is { } member
            && member.DeclaringType!.IsAssignableFrom(owner.Type)
            ? Expression.Property(owner, member)
            : Read(owner, step));

    public static object? ValueIn(object? row, IEnumerable<IPropertyBase> steps) =>
        steps.Aggregate(
            row, (owner, step) => owner is null || step.IsShadowProperty() || step.IsIndexerProperty() ? null : step.GetGetter().GetClrValue(owner));

    public Expression Read(Expression row) => Read(row, steps);

    public object? ValueIn(object? row) => ValueIn(row, steps) ?? Property.Sentinel;

    public bool Same(object? one, object? other) => one is null || other is null ? one == other : Property.GetValueComparer().Equals(one, other)
        || (Property.GetTypeMapping().Converter is { } converter && Equals(converter.ConvertToProvider(one), converter.ConvertToProvider(other)));

    private static Type Plain(Type type) => Nullable.GetUnderlyingType(type) ?? type;
}

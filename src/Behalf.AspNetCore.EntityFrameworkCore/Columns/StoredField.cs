using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Columns;

/// <summary>A mapped value of an entity, or of a complex or owned object inside it.</summary>
internal sealed class StoredField(IPropertyBase[] steps)
{
    private static readonly ConditionalWeakTable<ITypeBase, StoredField[]> Known = [];

    public IProperty Property { get; } = (IProperty)steps[^1];

    public string Path { get; } = string.Join('.', steps.Select(step => step.Name));

    public bool IsTopLevel => steps.Length == 1;

    /// <summary>
    /// Sorts fields as their classes declare them, those of a base class first. The model sorts by name.
    /// </summary>
    public string Order => string.Concat(steps.Select(step =>
        $"{DepthOf(step.PropertyInfo?.DeclaringType):D2}{step.PropertyInfo?.MetadataToken ?? int.MaxValue:D10}"));

    public static StoredField[] Of(ITypeBase owner) => Known.GetValue(owner, static type => [.. In(type, [])]);

    public object? ValueIn(object row) =>
        steps.Aggregate((object?)row, (owner, step) => owner is null ? null : step.GetGetter().GetClrValue(owner));

    private static int DepthOf(Type? type) => type?.BaseType is { } above ? DepthOf(above) + 1 : 0;

    private static IEnumerable<StoredField> In(ITypeBase type, IPropertyBase[] above) =>
    [
        .. type.GetProperties()
            .Where(property => !property.IsShadowProperty())
            .Select(property => new StoredField([.. above, property])),
        .. type.GetComplexProperties()
            .Where(complex => !complex.IsCollection)
            .SelectMany(complex => In(complex.ComplexType, [.. above, complex])),
        .. ((type as IEntityType)?.GetNavigations() ?? [])
            .Where(owned => owned is { ForeignKey.IsOwnership: true, IsOnDependent: false, IsCollection: false })
            .SelectMany(owned => In(owned.TargetEntityType, [.. above, owned])),
    ];
}

using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>An entity type that has a policy.</summary>
internal sealed class ProtectedType(IEntityType entity, TypeRules rules)
{
    public IEntityType Entity => entity;

    public TypeRules Rules => rules;

    public Column[] Columns { get; } = [.. entity.GetFlattenedProperties().Select(property => new Column(property))];

    public Stamp[] Stamps { get; } = [.. rules.Policies.SelectMany(policy => policy.Stamps)];

    public bool KeepsHistory { get; } = rules.Policies.Any(policy => policy.KeepsHistory);

    public (Rule Rule, INavigation? Parent)[] Followed { get; } =
        [.. rules.Rules.Where(rule => rule.Kind == RuleKind.Follow && rule.Governs(Access.Read)).Select(rule => (rule, entity.FindNavigation(FieldPath.Of(rule.Test))))];

    /// <summary>The values of a newly constructed object, which WritableIf does not judge on create.</summary>
    public Lazy<object?> Blank { get; } = new(() => Construct(entity.ClrType));

    public Column[][] ColumnsReadBy => field ??=
        [.. rules.Rules.Select(rule => rule.Test.Body.Nodes().Select(FieldPath.Of).ToHashSet()).Select(paths => Columns.Where(column => paths.Contains(column.Path)).ToArray())];

    public int IndexOf(string field) => Array.FindIndex(Columns, column => column.Path == field);

    public int IndexOf(IProperty property) => Array.FindIndex(Columns, column => column.Property == property);

    private static object? Construct(Type type) =>
        type.GetConstructors(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .FirstOrDefault(constructor => constructor.GetParameters().Length == 0)?.Invoke(null);
}

using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>Knows which guarded fields each part of one model would reveal.</summary>
internal sealed class FieldCatalog
{
    private static readonly ConditionalWeakTable<ModelRules, FieldCatalog> OfModels = [];

    private readonly ModelRules _rules;
    private readonly ILookup<(string? Schema, string Table, string Column), IProperty> _guardedByColumn;

    private FieldCatalog(ModelRules rules, IModel model)
    {
        _rules = rules;
        Model = model;
        IsEmpty = !rules.Types.Any(type => type.Rules.Any(rule => rule.Kind == RuleKind.ReadableIf));
        Types = IsEmpty ? [] : [.. model.GetEntityTypes().SelectMany(WithComplexTypes)];
        GuardedProperties =
            [.. Types.SelectMany(type => type.GetDeclaredProperties()).Where(property => Find(property) is not null)];
        _guardedByColumn = GuardedProperties
            .SelectMany(ColumnsOf, (property, column) => (property, column))
            .ToLookup(pair => pair.column, pair => pair.property);
    }

    public IModel Model { get; }

    public bool IsEmpty { get; }

    /// <summary>Every entity, owned and complex type.</summary>
    public ITypeBase[] Types { get; }

    public IProperty[] GuardedProperties { get; }

    public static FieldCatalog Of(ModelRules rules, IModel model) =>
        OfModels.GetOrAdd(rules, static (key, model) => new(key, model), model);

    public static IEntityType RootOf(ITypeBase type) => type.ContainingEntityType.RootOwner();

    /// <summary>What stands before the name of a member of this type in a field's path.</summary>
    public static string PrefixOf(ITypeBase type) => type switch
    {
        IComplexType complex => $"{PathOf(complex.ComplexProperty)}.",
        IEntityType entity when entity.FindOwnership()?.PrincipalToDependent is { } member => $"{PathOf(member)}.",
        _ => "",
    };

    public static string PathOf(IPropertyBase member) => PrefixOf(member.DeclaringType) + member.Name;

    /// <summary>The members of that name. As in EF Core, a name may stand for members of subtypes.</summary>
    public static IEnumerable<IPropertyBase> MembersNamed(ITypeBase type, string name)
    {
        if (type.FindMember(name) is { } member)
        {
            return [member];
        }

        IEnumerable<ITypeBase> subtypes = (type as IEntityType)?.GetDerivedTypes() ?? [];
        return subtypes.Select(subtype => subtype.FindMember(name)).OfType<IPropertyBase>().Distinct();
    }

    public static IEnumerable<string> MemberNamesOf(ITypeBase type) =>
        ((type as IEntityType)?.GetDerivedTypes() ?? []).Prepend(type)
            .SelectMany(each => each.GetMembers(), (_, member) => member.Name)
            .Distinct();

    public static bool IsInnerJoin(INavigationBase relation) =>
        relation is INavigation { IsOnDependent: true, ForeignKey.IsRequired: true };

    public static IEnumerable<(string? Schema, string Table, string Column)> ColumnsOf(IProperty property) =>
        property.GetTableColumnMappings().Concat<IColumnMappingBase>(property.GetViewColumnMappings())
            .Select(mapping => (mapping.Column.Table.Schema, mapping.Column.Table.Name, mapping.Column.Name));

    /// <summary>The types that a value which is declared as this one may have.</summary>
    public IEnumerable<ITypeBase> TypesOf(Type declared) => Types.Where(type =>
        type.ClrType.IsAssignableTo(declared) && type.BaseType?.ClrType.IsAssignableTo(declared) != true);

    /// <summary>Null if no rule bears on the field.</summary>
    public GuardedField? Find(IEntityType entity, string path)
    {
        ProtectedType[] types =
            [.. _rules.Below(entity).Where(type => type.Rules.OnField(RuleKind.ReadableIf, path).Any())];
        return types.Length == 0 ? null : new(entity, path, types);
    }

    public GuardedField? Find(IPropertyBase member) => Find(RootOf(member.DeclaringType), PathOf(member));

    /// <summary>
    /// The member itself, each field that another property keeps in the same column, and the navigation that a shadow
    /// key stores.
    /// </summary>
    public IEnumerable<GuardedField> RevealedBy(IEntityType entity, IPropertyBase member)
    {
        IEnumerable<IProperty> sharers = member is IProperty property
            ? ColumnsOf(property).SelectMany(column => _guardedByColumn[column]).Except([property])
            : [];
        return sharers
            .Select(other => RootOf(other.DeclaringType).Family() == entity.Family()
                ? Find(entity, PathOf(other))
                : Find(other))
            .Prepend(Find(entity, PathOf(member)))
            .Concat(NavigationsStoredIn(member).Select(navigation => Find(entity, PathOf(navigation))))
            .OfType<GuardedField>();
    }

    /// <summary>All that is stored inside a row, or inside an owned or complex member.</summary>
    public IEnumerable<GuardedField> Inside(IEntityType entity, ITypeBase type)
    {
        IEnumerable<ITypeBase> types = (type as IEntityType)?.GetDerivedTypesInclusive() ?? [];
        return types.DefaultIfEmpty(type).SelectMany(each => MappedPath.AllOf(each))
            .Select(field => field.Member)
            .Distinct()
            .SelectMany(member => RevealedBy(entity, member));
    }

    /// <summary>What a test for null reveals of an owned or complex member.</summary>
    /// <remarks>Where no property of it is required, EF Core takes it to be there if any column has a value.</remarks>
    public IEnumerable<GuardedField> PresenceOf(IEntityType entity, ITypeBase type)
    {
        bool isOptional = type is IComplexType { ComplexProperty.IsNullable: true }
            || (type as IEntityType)?.FindOwnership() is { IsUnique: true, IsRequiredDependent: false };
        bool restsOnEveryColumn = isOptional
            && !type.IsMappedToJson()
            && (type is not IEntityType owned || owned.RowSharingKeys().Any())
            && HasNoRequiredValue(type);
        IEnumerable<GuardedField?> parts = restsOnEveryColumn ? Inside(entity, type) : [];
        return parts.Prepend(Find(entity, PrefixOf(type))).OfType<GuardedField>();
    }

    /// <summary>The same for an entity that is an optional part of another's row.</summary>
    public IEnumerable<GuardedField> ExistenceOf(IEntityType entity) =>
        HasNoRequiredValue(entity) && entity.RowSharingKeys().Any(key => !key.IsRequiredDependent)
            ? Inside(entity, entity)
            : [];

    /// <summary>Whether EF Core joins this parent in a way that drops a row whose parent is out of sight.</summary>
    public bool MayDropRows(INavigationBase relation) =>
        IsInnerJoin(relation)
        && relation.TargetEntityType is var parent
        && (_rules.Guards(parent)
            || parent.IsQueriedElsewhere()
            || parent.GetRootType().GetDeclaredQueryFilters().Count > 0);

    private static bool HasNoRequiredValue(ITypeBase type) =>
        type.GetProperties().All(property => property.IsNullable || property.IsPrimaryKey());

    /// <summary>Where the class has no property for a foreign key, the navigation is the field.</summary>
    private static IEnumerable<INavigation> NavigationsStoredIn(IPropertyBase member) =>
        member is IProperty property && property.IsShadowProperty() && !property.IsPrimaryKey()
            ? property.GetContainingForeignKeys().Select(key => key.DependentToPrincipal).OfType<INavigation>()
            : [];

    private static IEnumerable<ITypeBase> WithComplexTypes(ITypeBase type) =>
        type.GetDeclaredComplexProperties().SelectMany(member => WithComplexTypes(member.ComplexType)).Prepend(type);
}

using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Framework;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>Finds out from the model what each permitted collection is.</summary>
internal sealed class RelationFinder(IEntityType entity, ModelRules rules, PolicySet policies, List<string> problems)
{
    private static readonly ConditionalWeakTable<InputRelation[], ConditionalWeakTable<IEntityType, Relation[]>> Known =
        [];

    /// <exception cref="PolicyException">A collection is of a kind that cannot be permitted.</exception>
    public static Relation[] Of(InputList input, DbContext db, PolicySet policies) => input.Relations.Length == 0
        ? []
        : Known.GetOrCreateValue(input.Relations).GetValue(db.Model.FindEntityType(input.Type)!, entity =>
        {
            List<string> problems = [];
            var finder = new RelationFinder(entity, ModelRules.Of(db), policies, problems);
            Relation[] found = [.. input.Relations.Select(finder.Find).OfType<Relation>()];
            return problems.Count == 0 ? found : throw new PolicyException(problems);
        });

    private static MemberPath[] KeyOf(ITypeBase type, IEnumerable<IProperty> ofOwner)
    {
        IProperty[] own = [.. (type as IEntityType)?.FindPrimaryKey()?.Properties.Except(ofOwner) ?? []];
        MemberPath?[] members = [.. own.Select(part => MemberPath.Find(type.ClrType, part.Name))];
        return type.IsMappedToJson() || members.Any(member => member is null || !TextValues.CanParse(member.Type))
            ? []
            : [.. members.OfType<MemberPath>()];
    }

    private static bool IsForInput(StoredField field, Type item) =>
        field.Property is { IsConcurrencyToken: false, ValueGenerated: ValueGenerated.Never or ValueGenerated.OnAdd }
        && !(field.Property.IsKey() && field.Property.ValueGenerated == ValueGenerated.OnAdd)
        && field.Property != field.Property.DeclaringType.FindDiscriminatorProperty()
        && MemberPath.Find(item, field.Path) is { Last: { SetMethod.IsPublic: true } property } member
        && InputField.IsValue(member.Type)
        && !property.IsDefined(typeof(BindNeverAttribute))
        && property.GetCustomAttribute<EditableAttribute>()?.AllowEdit != false
        && property.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition != JsonIgnoreCondition.Always;

    private Relation? Find(InputRelation declared)
    {
        Relation? relation = (entity.FindSkipNavigation(declared.Path) ?? entity.FindMember(declared.Path)) switch
        {
            ISkipNavigation links => Links(declared, links),
            INavigation parts when MappedPath.IsOwned(parts)
                || rules.For(parts.TargetEntityType)?.PartKeys.Contains(parts.ForeignKey) == true =>
                Parts(declared, parts, parts.TargetEntityType, parts.ForeignKey.Properties),
            IComplexProperty { IsCollection: true } items => Parts(declared, items, items.ComplexType, []),
            _ => Report(
                declared,
                "is not a single value, a many-to-many collection, or a list of parts or owned items. "
                + $"Declare PartOf in the policy of {declared.ItemType.Name}, or give it a controller of its own."),
        };
        (declared.Key, declared.Item) = (relation?.Key ?? [], relation?.Item);
        return relation;
    }

    private Relation? Links(InputRelation declared, ISkipNavigation links)
    {
        if (declared.ItemFields is not null)
        {
            return Report(declared, "links to other rows, so it takes only their keys. Permit the collection itself.");
        }

        return KeyOf(links.TargetEntityType, []) is [var key]
            ? new(declared, links, [key], item: null)
            : Report(
                declared, $"cannot be sent by keys, because the key of {declared.ItemType.Name} is not one property.");
    }

    private Relation Parts(
        InputRelation declared, IPropertyBase member, ITypeBase type, IReadOnlyList<IProperty> ofOwner)
    {
        string[] stamps = policies.StampedFieldsOf(type.ClrType);
        IEnumerable<string> paths = declared.ItemFields ?? StoredField.Of(type)
            .Where(field =>
                !ofOwner.Contains(field.Property) && !stamps.Contains(field.Path) && IsForInput(field, type.ClrType))
            .OrderBy(field => field.Order)
            .Select(field => field.Path);
        if (paths.FirstOrDefault(path => ofOwner.Any(part => part.Name == path)) is { } foreignKey)
        {
            Report(declared, $"cannot take {foreignKey}, which says whose part it is. Leave that out.");
        }

        InputList item = InputList.OfFields(type.ClrType, paths, problems.Add) with
        {
            Stamps = policies.StampedFieldsOf(type.ClrType, onEverySave: true),
        };
        return new(declared, member, KeyOf(type, ofOwner), item);
    }

    private Relation? Report(InputRelation declared, string problem)
    {
        problems.Add($"{entity.ClrType.Name}.{declared.Path} {problem}");
        return null;
    }
}

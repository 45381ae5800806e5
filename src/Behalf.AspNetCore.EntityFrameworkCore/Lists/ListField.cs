using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Output.Fields;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>A field that a list filters or sorts by. A collection stands for the keys or values of its items.</summary>
internal sealed class ListField
{
    private readonly LambdaExpression? _ofItem;

    public ListField(LambdaExpression selector, ParameterExpression row)
    {
        Expression body = selector.Body is UnaryExpression { NodeType: ExpressionType.Convert } boxed
            && boxed.Type == typeof(object) ? boxed.Operand : selector.Body;
        Reads = FieldReads.In(body.Replace(selector.Parameters[0], row));
        if (body is MethodCallExpression { Arguments: [var items, LambdaExpression ofItem] } select
            && select.IsLinq(nameof(Enumerable.Select)))
        {
            (body, _ofItem) = (items, ofItem);
        }

        Path = FieldPath.Of(Expression.Lambda(body, selector.Parameters));
        Value = body.Replace(selector.Parameters[0], row);
        ItemType = TextValues.CanParse(Value.Type) || Value.Type == typeof(byte[])
            ? null
            : InputRelation.ItemTypeOf(Value.Type);
        Name = string.Join('.', StepsOf(Value).Concat(_ofItem is null ? [] : StepsOf(_ofItem.Body)));
    }

    /// <summary>What the query string calls it.</summary>
    public string Name { get; }

    public string Path { get; }

    public Expression Value { get; }

    public Type? ItemType { get; }

    public List<(Expression Owner, string Path)> Reads { get; }

    /// <summary>Whether it is compared by the keys of related rows.</summary>
    public bool IsByKey => ItemType is not null && _ofItem is null && !TextValues.CanParse(ItemType);

    /// <summary>The type of what is compared, as far as that can be told without the model.</summary>
    public Type ValueType => TextValues.Plain(IsByKey
        ? ItemType!.GetProperty("Id")?.PropertyType ?? typeof(string)
        : _ofItem?.ReturnType ?? ItemType ?? Value.Type);

    public Type ValueTypeIn(IEntityType entity) => IsByKey ? TextValues.Plain(ColumnIn(entity)!.ClrType) : ValueType;

    /// <summary>The column that is compared, in the entity or in a related one.</summary>
    public IProperty? ColumnIn(IEntityType entity)
    {
        object? member = MemberAt(entity, _ofItem is null ? Path : $"{Path}.{FieldPath.Of(_ofItem.Body)}");
        if (!IsByKey)
        {
            return ItemType is not null && _ofItem is null ? null : member as IProperty;
        }

        return (member as IEntityType)?.FindPrimaryKey()?.Properties is [var key]
            ? key
            : throw new InvalidOperationException(
                $"The items of {entity.ClrType.Name}.{Path} have no single key to filter by. "
                + $"Name a member, as in row => row.{Path}.Select(item => item.Name).");
    }

    /// <summary>
    /// A test of the field, which for a collection holds if it does for any item that the actor can read.
    /// </summary>
    public Expression Where(IEntityType entity, Func<Expression, Expression> test)
    {
        if (ItemType is null)
        {
            return test(Value);
        }

        ParameterExpression item = _ofItem?.Parameters[0] ?? Expression.Parameter(ItemType, "item");
        Expression value = _ofItem?.Body ?? (IsByKey ? MappedPath.Read(item, ColumnIn(entity)!) : item);
        return ExpressionTrees.Linq(nameof(Enumerable.Any), [ItemType], Value, Expression.Lambda(test(value), item));
    }

    private static IEnumerable<string> StepsOf(Expression path) =>
        path.Nodes().OfType<MemberExpression>().Reverse().Select(step =>
            step.Member.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name
            ?? JsonNamingPolicy.CamelCase.ConvertName(step.Member.Name));

    private static object? MemberAt(IEntityType entity, string path) =>
        path.Split('.').Aggregate((object?)entity, static (owner, name) =>
            ((owner as IEntityType)?.FindSkipNavigation(name) ?? (owner as ITypeBase)?.FindMember(name)) switch
            {
                INavigationBase relation => relation.TargetEntityType,
                IComplexProperty complex => complex.ComplexType,
                var member => member,
            });
}

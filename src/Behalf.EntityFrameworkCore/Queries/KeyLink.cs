using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>A child and the parent that it follows, which a query matches by the whole of their key.</summary>
internal sealed record KeyLink(RowOrigin.Row Child, IForeignKey Key, RowOrigin.Row Parent)
{
    /// <summary>Whether a rule grants reading where the parent that this key names is readable.</summary>
    public static bool FollowsForReading(MappedRule rule, IForeignKey key) =>
        rule is { Condition: Condition.Follows follows, Parent: { IsOnDependent: true } parent }
        && follows.Access == Access.Read && parent.ForeignKey == key;

    /// <summary>The links that hold where each of these columns equals its partner.</summary>
    public static IEnumerable<KeyLink> Among(List<(RowColumn Child, RowColumn Parent)> equal, ModelRules rules)
    {
        bool IsMatched(KeyLink link) => link.Key.Properties.Zip(link.Key.PrincipalKey.Properties).All(
            part =>
                equal.Exists(pair =>
                    pair.Child.Is(link.Child, part.First) && pair.Parent.Is(link.Parent, part.Second)));

        return from pair in equal
               from key in pair.Child.Row.Table.EntityType.GetForeignKeys()
               where key.PrincipalEntityType.IsAssignableFrom(pair.Parent.Row.Table.EntityType)
               let link = new KeyLink(pair.Child.Row, key, pair.Parent.Row)
               where IsMatched(link) && link.IsFollowed(rules)
                   && link.NamesJustOneRow(rules) && !link.MayMatchNullToNull()
               select link;
    }

    /// <summary>Whether the child follows this parent for reading, as any of the types that it may have.</summary>
    private bool IsFollowed(ModelRules rules) =>
        rules.Below(Child.Table.EntityType).Any(type => type.Rules.Any(rule => FollowsForReading(rule, Key)));

    /// <summary>Only a table keeps a key unique, and a collation may let one value name several rows.</summary>
    private bool NamesJustOneRow(ModelRules rules)
    {
        bool AreExact(IEntityType entity, IEnumerable<IProperty> parts) => parts
            .Select(part => rules.ForReading(entity).ColumnOf(part).Type)
            .All(type => type is { IsDiscrete: true } or { IsText: true, HasExactEquality: true });

        static bool IsPlainTable(IEntityType type) =>
            type.GetTableName() is not null
            && (type.GetViewName() ?? type.GetSqlQuery() ?? type.GetFunctionName()) is null
            && type.GetMappingStrategy() != RelationalAnnotationNames.TpcMappingStrategy;

        return Key.PrincipalEntityType.GetDerivedTypesInclusive().All(IsPlainTable)
            && AreExact(Child.Table.EntityType, Key.Properties)
            && AreExact(Parent.Table.EntityType, Key.PrincipalKey.Properties);
    }

    /// <summary>As in C#, the null key of a missing parent may equal that of a child who has none.</summary>
    private bool MayMatchNullToNull() => Parent.MayBeMissing && Key.Properties.All(part => part.IsColumnNullable());
}

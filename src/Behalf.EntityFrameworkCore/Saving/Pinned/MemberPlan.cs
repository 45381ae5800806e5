using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>A value of an owned member, in a column of its owner's table.</summary>
internal sealed class MemberColumn(ProtectedType owner, EmbeddedField member)
{
    public EmbeddedField Field => member;

    public IProperty Property { get; } = (IProperty)member.Member;

    public IColumn InTable { get; } = owner.Layout.Tables[0].FindColumn((IProperty)member.Member)!;

    public ColumnType Type { get; } = new((IProperty)member.Member, owner.Database);

    /// <summary>The WritableIf rules on it.</summary>
    public MappedRule[] WriteRules { get; } = [.. owner.Rules.OnField(RuleKind.WritableIf, member.Path)];

    public bool IsRecorded { get; } = owner.KeepsHistory && owner.History.RecordingOf(member.Path) != Recording.Omitted;
}

/// <summary>The owned members of a type that the short route can write: plain values in the owner's own row.</summary>
internal sealed class MemberPlan
{
    public MemberPlan(ProtectedType type)
    {
        Types = [.. PlainBelow(type.Entity, type.Layout.Tables[0])];
        Columns =
        [
            .. type.Embedded
                .Where(field => field.Member is IProperty && Types.Contains(field.Member.DeclaringType))
                .Select(field => new MemberColumn(type, field)),
        ];
        HasOthers = Columns.Length < type.Embedded.Length;
    }

    public ITypeBase[] Types { get; }

    public MemberColumn[] Columns { get; }

    /// <summary>
    /// Whether the type has other members too: collections, JSON, optional complex ones or those in other tables. Only
    /// an update that leaves them alone can take the short route.
    /// </summary>
    public bool HasOthers { get; }

    private static IEnumerable<IEntityType> PlainBelow(IEntityType owner, ITable table) => owner.GetNavigations()
        .Where(member => MappedPath.IsOwned(member) && !member.IsCollection && IsPlain(member.TargetEntityType, table))
        .SelectMany(member => PlainBelow(member.TargetEntityType, table).Prepend(member.TargetEntityType));

    private static bool IsPlain(IEntityType owned, ITable table)
    {
        var layout = new TableLayout(owned);
        return !owned.IsMappedToJson()
            && layout is { Tables: [var only], SharesRowWithPrincipal: true, HasWriteLogic: false }
            && only == table
            && owned.KeepsOriginalValues()
            && !owned.GetComplexProperties().Any()
            && owned.GetProperties().All(property => property.IsPrimaryKey() || IsPlain(property, table));
    }

    private static bool IsPlain(IProperty property, ITable table) =>
        property is { ValueGenerated: ValueGenerated.Never, IsConcurrencyToken: false }
        && !property.IsShadowProperty()
        && property.GetBeforeSaveBehavior() == PropertySaveBehavior.Save
        && property.GetAfterSaveBehavior() == PropertySaveBehavior.Save
        && table.FindColumn(property) is { } column
        && column.PropertyMappings.All(mapping => mapping.Property == property);
}

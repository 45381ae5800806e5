using System.Collections;
using System.Linq.Expressions;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>A value inside an owned, JSON or optional complex member, or a whole collection of such members.</summary>
/// <remarks>EF Core writes these whole or through entries of their own, so only the stored text before and after a write tells what changed.</remarks>
internal sealed class EmbeddedField(IPropertyBase[] steps)
{
    public string Path { get; } = Column.PathOf(steps);

    public IPropertyBase Member => steps[^1];

    private EmbeddedField[] ItemFields => field ??= [.. Paths(Target(Member)!, [], embedded: true).Select(path => new EmbeddedField(path.Steps))];

    /// <summary>Every field of a type, down to single values and collections, and whether it is embedded.</summary>
    public static IEnumerable<(IPropertyBase[] Steps, bool Embedded)> Paths(ITypeBase type, IPropertyBase[] above, bool embedded)
    {
        IEnumerable<IProperty> values = type.GetProperties()
            .Where(property => !embedded || !(property.IsShadowProperty() && property.IsKey()) && !IsOwnerKey(property));
        IEnumerable<IPropertyBase> members = [.. type.GetComplexProperties(), .. (type as IEntityType)?.GetNavigations().Where(IsOwned) ?? []];
        return values.Select(property => ((IPropertyBase[])[.. above, property], embedded)).Concat(members.SelectMany(member => member.IsCollection
            ? [([.. above, member], true)]
            : Paths(Target(member)!, [.. above, member], embedded || member is not IComplexProperty { IsNullable: false } complex
                || complex.ComplexType.IsMappedToJson())));
    }

    public static bool IsOwned(INavigation navigation) => navigation is { ForeignKey.IsOwnership: true, IsOnDependent: false };

    public Expression Read(Expression row) => Column.Read(row, steps);

    public string? TextIn(object? row) => Text(Column.ValueIn(row, steps));

    /// <summary>The text in a new object, where a required member that its constructor leaves null counts as new too.</summary>
    public string? TextInBlank(object? blank) => Text(steps.Aggregate(blank, (owner, step) => Column.ValueIn(owner, [step])
        ?? (owner is not null
            && step is INavigation { IsCollection: false, ForeignKey.IsRequiredDependent: true } or IComplexProperty { IsCollection: false, IsNullable: false }
                ? Blanks.Of(step.ClrType)
                : null)));

    public string? Text(object? value) => Member is IProperty property ? HistoryText.Of(property, HistoryText.AsStored(value)) : Json(value)?.ToJsonString();

    private static bool IsOwnerKey(IProperty property) => property.GetContainingForeignKeys().Any(key => key.IsOwnership);

    private static ITypeBase? Target(IPropertyBase member) =>
        (member as INavigation)?.TargetEntityType ?? (ITypeBase?)(member as IComplexProperty)?.ComplexType;

    private JsonNode? JsonIn(object item) => Json(Column.ValueIn(item, steps));

    private JsonNode? Json(object? value)
    {
        if (Member is IProperty)
        {
            return Text(value);
        }

        IEnumerable<JsonNode> items = ((IEnumerable?)value ?? Array.Empty<object>()).Cast<object>()
            .Select(item => new JsonObject(ItemFields.Select(inner => KeyValuePair.Create(inner.Path, inner.JsonIn(item)))));

        // The rows of a table have no order.
        JsonNode[] ordered = [.. Target(Member)!.IsMappedToJson() ? items : items.OrderBy(item => item.ToJsonString(), StringComparer.Ordinal)];
        return ordered.Length == 0 ? null : new JsonArray(ordered);
    }
}

using System.Collections;
using System.Text.Json.Nodes;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>A value inside an owned, JSON or optional complex member, or a whole collection of such members.</summary>
/// <remarks>
/// EF Core writes these whole or through entries of their own, so only the stored text before and after a write tells
/// what changed.
/// </remarks>
internal sealed class EmbeddedField(MappedPath path, int ordinal, Dialect dialect)
{
    private readonly (MappedPath Queried, MappedPath Inside) _parts = path.SplitAtDocument();

    /// <summary>Its place among its type's embedded fields.</summary>
    public int Ordinal => ordinal;

    public string Path => path.Name;

    public IPropertyBase Member => path.Member;

    public IReadOnlyList<IPropertyBase> Steps => path.Steps;

    /// <summary>
    /// What a query must read to get at the field: the field itself, or the JSON document that holds it.
    /// </summary>
    public MappedPath Queried => _parts.Queried;

    /// <summary>Whether it says only that one of the <see cref="OptionalMembers"/> is there.</summary>
    public bool IsPresence => Member is not IProperty && !Member.IsCollection;

    /// <summary>Whether an object tells its value. It tells a discriminator's by being there at all.</summary>
    public bool IsShownByObject => !Member.IsShadowProperty() || IsDiscriminator;

    /// <summary>Whether any update of its row can change it, as it can a computed column.</summary>
    public bool IsSetByDatabaseOnUpdate =>
        Member is IProperty property && property.ValueGenerated.HasFlag(ValueGenerated.OnUpdate);

    public bool CanBeReadFromText => Member is IProperty && ValueText.CanParsePlain(Member.ClrType);

    private bool IsDiscriminator => Member == Member.DeclaringType.FindDiscriminatorProperty();

    private EmbeddedField[] ItemFields => field ??=
        [.. MappedPath.AllOf(MappedPath.TypeOf(Member), isEmbedded: true)
            .Select((inner, place) => new EmbeddedField(inner, place, dialect))];

    /// <summary>The text, given the value of <see cref="Queried"/>.</summary>
    public string? TextInQueried(object? queried) => Text(_parts.Inside.ValueIn(queried));

    /// <summary>The text in an object. A shadow property has the value that a new row gets if nobody sets it.</summary>
    public string? TextIn(object? row) => Text(path.Steps.Aggregate(row, ValueOrUnset));

    /// <summary>
    /// The text in a new object, where a required member that its constructor leaves null counts as new too.
    /// </summary>
    public string? TextInBlank(object? blank) => Text(path.Steps.Aggregate(blank, ValueOrBlank));

    /// <summary>Whether it is a foreign key that EF Core will fill from a navigation beside it.</summary>
    public bool IsSetByNavigation(object row) => Member is IProperty property && property.GetContainingForeignKeys()
        .Any(key => key.DependentToPrincipal is { } parent && MappedPath.ValueIn(HolderIn(row), parent) is not null);

    /// <summary>
    /// Whether a new row leaves it to the database, which may then store other than the object holds.
    /// </summary>
    public bool GetsAnotherValueOnInsert(object row)
    {
        if (Member is not IProperty property || Queried.IsJson || HolderIn(row) is null)
        {
            return false;
        }

        string? text = TextIn(row);
        if (!property.ValueGenerated.HasFlag(ValueGenerated.OnAdd) || text != Text(property.Sentinel))
        {
            return false;
        }

        return property.GetDefaultValueSql() is not null
            || !property.TryGetDefaultValue(out object? constant)
            || text != Text(constant);
    }

    public string? Text(object? value)
    {
        if (Member is IProperty property)
        {
            return ValueText.Of(property, ValueText.WithoutKind(value), dialect);
        }

        return IsPresence && value is not null ? "{}" : Items(value)?.ToJsonString();
    }

    /// <summary>The value that <see cref="Text"/> spelt, where it <see cref="CanBeReadFromText"/>.</summary>
    public object? ValueOf(string? text) => text is null ? null : ValueText.ParsePlain(Member.ClrType, text);

    private static object? ValueOrUnset(object? owner, IPropertyBase step)
    {
        if (owner is null || step is not IProperty property || !property.IsShadowProperty())
        {
            return MappedPath.ValueIn(owner, step);
        }

        ITypeBase holder = property.DeclaringType;
        return property == holder.FindDiscriminatorProperty() ? holder.GetDiscriminatorValue() : property.Sentinel;
    }

    private static object? ValueOrBlank(object? owner, IPropertyBase step)
    {
        bool isRequired = step is INavigation { IsCollection: false, ForeignKey.IsRequiredDependent: true }
            or IComplexProperty { IsCollection: false, IsNullable: false };
        return ValueOrUnset(owner, step) ?? (owner is not null && isRequired ? Blanks.Of(step.ClrType) : null);
    }

    private object? HolderIn(object? row) => path.Steps.SkipLast(1).Aggregate(row, MappedPath.ValueIn);

    private JsonNode? JsonIn(object? item)
    {
        object? value = path.ValueIn(item);
        return Member is IProperty ? Text(value) : Items(value);
    }

    private JsonArray? Items(object? collection)
    {
        IEnumerable<object?> objects =
            (collection as JsonMembers)?.Items ?? (collection as IEnumerable)?.Cast<object?>() ?? [];
        IEnumerable<JsonNode> items = objects.Select(item =>
            new JsonObject(ItemFields.Select(inner => KeyValuePair.Create(inner.Path, inner.JsonIn(item)))));

        // The rows of a table have no order.
        if (!path.IsJson)
        {
            items = items.OrderBy(item => item.ToJsonString(), StringComparer.Ordinal);
        }

        JsonNode[] all = [.. items];
        return all.Length == 0 ? null : new(all);
    }
}

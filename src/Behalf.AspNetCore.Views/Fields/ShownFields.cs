using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Text.Json.Serialization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Fields;
using Behalf.Policies;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>
/// Which fields of a type pages show, and what they call a row. What JSON leaves out, they leave out too.
/// </summary>
internal sealed class ShownFields(
    IModelMetadataProvider metadata, Names names, FieldVisibility visibility, ResponseShape shape, PolicySet policies)
{
    private static readonly string[] NamingFields =
        ["Name", "Title", "DisplayName", "FullName", "UserName", "Label", "Subject"];

    private readonly Dictionary<ITypeBase, ShownField[]> _byType = [];

    /// <summary>Whether the app has marked the member, or one that it lies in, as not for pages.</summary>
    public static bool IsKeptFromPages(Type owner, string path) =>
        (MemberPath.Find(owner, path)?.Last.GetCustomAttributes().Any(KeepsFromPages) == true)
        || (path.LastIndexOf('.') is > 0 and var dot && IsKeptFromPages(owner, path[..dot]));

    public ShownField[] Of(ITypeBase type) =>
        _byType.TryGetValue(type, out ShownField[]? known) ? known : _byType[type] = [.. Find(type)];

    public bool IsOmitted(Type owner, string path) => shape.Omits(owner, path);

    public bool CanRead(object row, string path) => visibility.CanRead(row, path);

    /// <summary>
    /// The field that names a row: that of [DisplayColumn], one with a usual name, or else the first text.
    /// A stamp says who made the row, and not what it is.
    /// </summary>
    public ShownField? NamingFieldOf(ITypeBase type)
    {
        ShownField[] fields = Of(type);
        string? chosen = type.ClrType.GetCustomAttribute<DisplayColumnAttribute>()?.DisplayColumn;
        return NamingFields
            .Prepend(chosen)
            .Select(name => Array.Find(fields, field => field.Path == name))
            .FirstOrDefault(field => field is not null)
            ?? fields.Where(field =>
                field.Metadata.ModelType == typeof(string)
                && field.ForeignKey is null
                && !field.Stored.Property.IsKey()
                && !policies.StampedFieldsOf(type.ClrType).Contains(field.Path))
                .OrderBy(field =>
                    !field.Metadata.ValidatorMetadata
                        .OfType<RequiredAttribute>()
                        .Any(required => !required.AllowEmptyStrings))
                .FirstOrDefault();
    }

    public string NameOf(object row, IEntityType type)
    {
        if (NamingFieldOf(type) is { } field && CanRead(row, field.Path)
            && Convert.ToString(field.Stored.ValueIn(row), CultureInfo.CurrentCulture) is { } name
            && !string.IsNullOrWhiteSpace(name))
        {
            return Text.PlainText.Line(name, 100);
        }

        IEnumerable<object?> key = Of(type)
            .Where(part => part.Stored.Property.IsPrimaryKey() && CanRead(row, part.Path))
            .Select(part => part.Stored.ValueIn(row));
        return $"{names.Of(type.ClrType)} {string.Join(' ', key)}".TrimEnd();
    }

    private static bool KeepsFromPages(Attribute attribute) =>
        attribute is ScaffoldColumnAttribute { Scaffold: false }
            or JsonIgnoreAttribute { Condition: JsonIgnoreCondition.Always }
            or DataTypeAttribute { DataType: DataType.Password }
        || (attribute as DisplayAttribute)?.GetAutoGenerateField() == false;

    private static bool IsRowVersion(StoredField field) =>
        field.Property is { IsConcurrencyToken: true, ValueGenerated: ValueGenerated.OnAddOrUpdate };

    private IEnumerable<ShownField> Find(ITypeBase type) =>
        from stored in StoredField.Of(type)
        let member = MemberPath.Find(type.ClrType, stored.Path)
        where member is not null && !IsRowVersion(stored)
        where !IsKeptFromPages(type.ClrType, stored.Path) && !IsOmitted(type.ClrType, stored.Path)
        let about = new InputField(member, member).MetadataIn(metadata)
        let label = names.Of(type.ClrType, stored.Path, ShownField.ForeignKeyOf(stored.Property))
        orderby about.Order, stored.Order
        select new ShownField(stored, about, label);
}

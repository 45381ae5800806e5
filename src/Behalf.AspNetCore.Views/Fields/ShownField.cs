using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>A mapped value that pages show, to those who may read it.</summary>
internal sealed record ShownField(StoredField Stored, ModelMetadata Metadata, string Label)
{
    public string Path => Stored.Path;

    public IForeignKey? ForeignKey => ForeignKeyOf(Stored.Property);

    public bool IsNumber =>
        ForeignKey is null
        && !Stored.Property.IsKey()
        && Controllers.Input.NumberText.IsNumber(Metadata.UnderlyingOrModelType);

    /// <summary>The relation that this column alone is the key of, if any.</summary>
    public static IForeignKey? ForeignKeyOf(IProperty? column) =>
        column?.GetContainingForeignKeys()
            .FirstOrDefault(key => key is { Properties.Count: 1, IsOwnership: false } && !key.IsBaseLinking());
}

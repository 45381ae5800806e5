using System.Text.RegularExpressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.Internal;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>
/// The text of a FromSql is not parsed. Where it names the column of a guarded field, it is taken to use that field.
/// </summary>
internal static class SqlText
{
    public static IEnumerable<GuardedField> FieldsNamedIn(EntityQueryRootExpression table, FieldCatalog catalog)
    {
#pragma warning disable EF1001 // There is no public way to the text.
        if ((table as FromSqlQueryRootExpression)?.Sql is not { } sql)
#pragma warning restore EF1001
        {
            return [];
        }

        bool Names(string? word) => word is not null && Regex.IsMatch(
            sql, $@"(?<!\w){Regex.Escape(word)}(?!\w)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);

        bool IsQueried(ITypeBase owner, string? name) =>
            FieldCatalog.RootOf(owner).Family() == table.EntityType.Family()
            && (name is null || name == FieldCatalog.RootOf(owner).GetTableName());

        bool IsNamed(IProperty property)
        {
            ITypeBase owner = property.DeclaringType;
            IEnumerable<(string? Table, string? Column)> places = FieldCatalog.ColumnsOf(property)
                .Select((string?, string?) (place) => (place.Table, place.Column))
                .Append((owner.GetTableName(), owner.GetContainerColumnName() ?? property.GetColumnName()));
            return !(property.IsShadowProperty() && property.IsKey())
                && places.Any(place => Names(place.Column) && (Names(place.Table) || IsQueried(owner, place.Table)));
        }

        return catalog.GuardedProperties.Where(IsNamed).Select(property => catalog.Find(property)!);
    }
}

using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>
/// Tells a concurrency token that only marks a row's version from one that is data, such as a balance. A version must
/// not go back, or a writer who had read the row back then would find it unchanged.
/// </summary>
internal static class VersionTokens
{
    private static readonly Type[] Types = [typeof(Guid), typeof(byte[]), typeof(DateTime), typeof(DateTimeOffset)];

    private static readonly string[] Words = ["Version", "Revision", "Stamp", "Token", "ETag", "Concurrency"];

    public static bool IsVersion(Column column)
    {
        IProperty property = column.Property;
        return property.IsConcurrencyToken
            && !property.IsForeignKey()
            && (property.IsShadowProperty()
                || Types.Contains(property.ClrType.WithoutNull())
                || Words.Any(word => property.Name.Contains(word, StringComparison.OrdinalIgnoreCase)));
    }
}

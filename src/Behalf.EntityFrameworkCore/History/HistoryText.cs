using System.Collections;
using System.Globalization;
using System.Text.Json;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>How values and keys are written in history.</summary>
internal static class HistoryText
{
    public static string TypeName(ProtectedType type) => type.Entity.GetRootType().ShortName();

    public static string Of(RowKey key) => JsonSerializer.Serialize(key.Key.Properties.Select((part, i) => Of(part, key.Values[i])));

    public static string? Of(IProperty property, object? value) =>
        Plain(value) ?? (value is null ? null : Plain(property.GetTypeMapping().Converter?.ConvertToProvider(value)) ?? JsonSerializer.Serialize(value));

    private static string? Plain(object? value) => value switch
    {
        string text => text,
        byte[] bytes => Convert.ToBase64String(bytes),
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        IEnumerable => JsonSerializer.Serialize(value),
        IFormattable or IConvertible => Convert.ToString(value, CultureInfo.InvariantCulture),
        _ => null,
    };
}

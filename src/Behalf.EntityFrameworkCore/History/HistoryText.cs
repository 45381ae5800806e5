using System.Collections;
using System.ComponentModel;
using System.Globalization;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Behalf;

/// <summary>How values and keys are written in history.</summary>
internal static class HistoryText
{
    public static string TypeName(IEntityType entity) => entity.GetRootType().ShortName();

    /// <summary>A value for people to read.</summary>
    public static string? Of(IProperty property, object? value) =>
        value is null ? null : Plain(value) ?? Stored(property, value) ?? JsonSerializer.Serialize(value);

    public static string Of(RowKey key) => key.Values is [int or long]
        ? string.Create(CultureInfo.InvariantCulture, $"[\"{key.Values[0]}\"]")
        : JsonSerializer.Serialize(key.Key.Properties.Select((part, i) => Stored(part, key.Values[i])));

    /// <summary>A value as the provider is given it, which <see cref="TryParse"/> reads back.</summary>
    public static string? Stored(IProperty property, object? value) =>
        Plain(AsStored(property.GetTypeMapping().Converter is { } converter ? converter.ConvertToProvider(value) : value));

    /// <summary>A time without its kind, which a column may not keep, so that an object and its stored row give the same text.</summary>
    public static object? AsStored(object? value) => value is DateTime time ? DateTime.SpecifyKind(time, DateTimeKind.Unspecified) : value;

    /// <summary>The key that a text names, or null if the type's key has since changed its form.</summary>
    public static RowKey? ParseKey(IKey key, string text)
    {
        string?[] parts = JsonSerializer.Deserialize<string?[]>(text)!;
        object?[] values = new object?[parts.Length];
        return parts.Length == key.Properties.Count
            && parts.Index().All(part => part.Item is not null && TryParse(key.Properties[part.Index], part.Item, out values[part.Index]))
            ? new(key, values)
            : null;
    }

    public static bool TryParse(IProperty property, string? text, out object? value)
    {
        ValueConverter? converter = property.GetTypeMapping().Converter;
        Type type = (converter?.ProviderClrType ?? property.ClrType).OrNull();
        try
        {
            value = text is null ? null
                : type == typeof(byte[]) ? Convert.FromBase64String(text)
                : type == typeof(DateTime?) ? DateTime.SpecifyKind(
                    DateTime.Parse(text, CultureInfo.InvariantCulture),
                    property.GetColumnType().EndsWith("with time zone", StringComparison.Ordinal) ? DateTimeKind.Utc : DateTimeKind.Unspecified)
                : TypeDescriptor.GetConverter(type).ConvertFromInvariantString(text);
            value = converter is null ? value : converter.ConvertFromProvider(value);
            return true;
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or NotSupportedException or InvalidOperationException)
        {
            value = null;
            return false;
        }
    }

    private static string? Plain(object? value) => value switch
    {
        string text => text,
        decimal number => number.ToString("0.############################", CultureInfo.InvariantCulture),
        byte[] bytes => Convert.ToBase64String(bytes),
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        IEnumerable => JsonSerializer.Serialize(value),
        IFormattable or IConvertible => Convert.ToString(value, CultureInfo.InvariantCulture),
        _ => null,
    };
}

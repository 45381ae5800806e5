using System.Collections;
using System.ComponentModel;
using System.Globalization;
using System.Text.Json;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>How values are written in history, and read back from it. It is a stored format.</summary>
internal static class ValueText
{
    private static readonly Type[] ParsedStructs =
        [typeof(Guid), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly), typeof(TimeSpan)];

    /// <summary>A value for people to read.</summary>
    public static string? Of(IProperty property, object? value, Dialect dialect)
    {
        if (value is null)
        {
            return null;
        }

        if (Plain(value) is { } text)
        {
            return text;
        }

        RelationalTypeMapping column = property.GetRelationalTypeMapping();
        return column.Converter is null && dialect.Values.IsJson(column)
            ? JsonSerializer.Serialize(value)
            : Stored(property, value);
    }

    /// <summary>A value as the provider is given it, which <see cref="TryParse"/> reads back.</summary>
    public static string? Stored(IProperty property, object? value)
    {
        ValueConverter? converter = property.GetTypeMapping().Converter;
        object? stored = WithoutKind(converter is null ? value : converter.ConvertToProvider(value));
        return stored is null ? null : Plain(stored) ?? OwnText(stored) ?? JsonSerializer.Serialize(stored);
    }

    /// <summary>
    /// A time without its kind, which a column may not keep, so that an object and its row give the same text.
    /// </summary>
    public static object? WithoutKind(object? value) =>
        value is DateTime time ? DateTime.SpecifyKind(time, DateTimeKind.Unspecified) : value;

    /// <summary>False for a text that the property cannot hold, as after a change of its type.</summary>
    public static bool TryParse(IProperty property, string? text, Dialect dialect, out object? value)
    {
        try
        {
            value = text is null ? null : ParseStored(property, text, dialect);
            value = property.GetTypeMapping().Converter is { } converter ? converter.ConvertFromProvider(value) : value;
            return true;
        }
        catch (Exception failure) when (failure is FormatException or ArgumentException or NotSupportedException
            or InvalidOperationException or OverflowException)
        {
            value = null;
            return false;
        }
    }

    /// <summary>Whether the text for people gives back the very value, whatever the column stores.</summary>
    public static bool CanParsePlain(Type type) =>
        Type.GetTypeCode(type.WithoutNull()) != TypeCode.Object || ParsedStructs.Contains(type.WithoutNull());

    public static object? ParsePlain(Type type, string text) =>
        TypeDescriptor.GetConverter(type.WithoutNull()).ConvertFromInvariantString(text);

    private static object? ParseStored(IProperty property, string text, Dialect dialect)
    {
        Type type = ColumnType.StoredTypeOf(property);
        if (type == typeof(byte[]))
        {
            return Convert.FromBase64String(text);
        }

        if (type == typeof(DateTime))
        {
            DateTimeKind kind = dialect.Values.KindOf(property.GetRelationalTypeMapping()) ?? DateTimeKind.Unspecified;
            return DateTime.SpecifyKind(DateTime.Parse(text, CultureInfo.InvariantCulture), kind);
        }

        return TypeDescriptor.GetConverter(type).ConvertFromInvariantString(text);
    }

    private static string? Plain(object value) => value switch
    {
        string text => text,
        decimal number => number.ToString("0.############################", CultureInfo.InvariantCulture),
        byte[] bytes => Convert.ToBase64String(bytes),
        DateTime or DateTimeOffset or DateOnly or TimeOnly =>
            ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        JsonElement or JsonDocument => JsonSerializer.Serialize(value),
        IEnumerable items => ListText(items),
        IFormattable or IConvertible => Convert.ToString(value, CultureInfo.InvariantCulture),
        _ => null,
    };

    private static string ListText(IEnumerable items)
    {
        object?[] all = [.. items.Cast<object?>()];
        return Array.Exists(all, IsOpaque)
            ? JsonSerializer.Serialize(all.Select(item => item is null ? null : OwnText(item)))
            : JsonSerializer.Serialize<object>(items);
    }

    /// <summary>Whether JSON would show nothing of the value, or fail on it, as with a MAC or an IP address.</summary>
    private static bool IsOpaque(object? item) => item is System.Net.IPAddress
        || (item is not (null or IConvertible or IFormattable or IEnumerable)
            && item.GetType().GetProperties().Length == 0);

    /// <summary>The text of a provider's own type, such as an address or a range, or null if it has none.</summary>
    private static string? OwnText(object value)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            string? text = value.ToString();
            return text == value.GetType().ToString() ? null : text;
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }
}

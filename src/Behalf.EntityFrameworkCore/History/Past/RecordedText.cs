using System.ComponentModel;
using System.Globalization;
using System.Text.Json;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>Reads a value back from the text that history has of it.</summary>
/// <remarks>
/// How the text was made depends on the value's class. So each way back is tried, and counts only if its result gives
/// the same text again.
/// </remarks>
internal sealed class RecordedText(IProperty property, Dialect dialect, bool isEmbedded)
{
    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    private Type Type => property.ClrType.WithoutNull();

    public bool TryRead(string text, out object? value)
    {
        Func<string, object?>[] ways = [AsBuiltIn, AsStored, AsJson, ByTypeConverter, ByParseMethod];
        value = ways.Select(way => Attempt(way, text)).FirstOrDefault(read => read is not null);
        return value is not null;
    }

    private object? Attempt(Func<string, object?> way, string text)
    {
        try
        {
            object? value = way(text);
            return Type.IsInstanceOfType(value) && TextOf(value) == text ? value : null;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The parsers and converters of the app and of providers throw what they like.
            return null;
        }
    }

    private string? TextOf(object? value) =>
        ValueText.Of(property, isEmbedded ? ValueText.WithoutKind(value) : value, dialect);

    private object? AsBuiltIn(string text) => Type switch
    {
        _ when Type == typeof(DateTime) => AsTime(text),
        _ when Type == typeof(char) => text[0],
        _ when Type == typeof(byte[]) => Convert.FromBase64String(text),
        _ when Type == typeof(TimeOnly) => TimeOnly.ParseExact(text, "O", Invariant),
        _ when Type == typeof(DateTimeOffset) => DateTimeOffset.ParseExact(text, "O", Invariant),
        _ => ValueText.CanParsePlain(Type) ? ValueText.ParsePlain(Type, text) : null,
    };

    private DateTime AsTime(string text)
    {
        var time = DateTime.Parse(text, Invariant, DateTimeStyles.RoundtripKind);
        return isEmbedded && dialect.Values.KindOf(property.GetRelationalTypeMapping()) is { } kind
            ? DateTime.SpecifyKind(time, kind)
            : time;
    }

    private object? AsStored(string text) =>
        ValueText.TryParse(property, text, dialect, out object? value) ? value : null;

    private object? AsJson(string text) => JsonSerializer.Deserialize(text, Type);

    private object? ByTypeConverter(string text) => TypeDescriptor.GetConverter(Type).ConvertFromInvariantString(text);

    private object? ByParseMethod(string text) =>
        Type.GetMethod("Parse", [typeof(string), typeof(IFormatProvider)])?.Invoke(null, [text, Invariant])
        ?? Type.GetMethod("Parse", [typeof(string)])?.Invoke(null, [text]);
}

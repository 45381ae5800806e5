using System.Text.Json;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>What becomes of one property's values on their way through its converter and into its column.</summary>
/// <remarks>
/// It goes by what is stored. The app's value comparer may call two values equal that the column tells apart.
/// </remarks>
internal sealed class ColumnType
{
    private static readonly Type[] DiscreteTypes =
    [
        typeof(bool), typeof(byte), typeof(short), typeof(int), typeof(long), typeof(sbyte), typeof(ushort),
        typeof(uint), typeof(ulong), typeof(Guid), typeof(DateOnly),
    ];

    private static readonly Type[] MeasuredTypes =
    [
        typeof(decimal), typeof(double), typeof(float), typeof(DateTime), typeof(DateTimeOffset), typeof(TimeOnly),
        typeof(TimeSpan), typeof(byte[]),
    ];

    private readonly IProperty _property;
    private readonly RelationalTypeMapping _mapping;
    private readonly ValueConverter? _converter;
    private readonly ValueTraits _database;

    public ColumnType(IProperty property, DatabaseFacts database)
    {
        _property = property;
        _mapping = property.GetRelationalTypeMapping();
        _converter = _mapping.Converter;
        _database = database.Dialect.Values;
        Stored = StoredTypeOf(property);
        IsJson = _database.IsJson(_mapping);
        IsDiscrete = IsDiscreteValue(property);
        IsText = Stored == typeof(string) && !IsJson && NamesTextType(_mapping.StoreType);
        HasEquality = IsDiscrete || IsText || MeasuredTypes.Contains(Stored);
        bool isExactText = _database.ComparesTextAsBytes
            || (_database.ComparesTextExactly(_mapping) && !database.HasOwnCollation(property));
        HasExactEquality = IsText && !IsDiscrete ? isExactText : HasEquality;
        ComparesAsInMemory = IsDiscrete && ConverterKeepsValuesApart();
    }

    /// <summary>The type of the value that the provider is given.</summary>
    public Type Stored { get; }

    public RelationalTypeMapping Mapping => _mapping;

    public bool IsJson { get; }

    /// <summary>Whether it holds a decimal or a moment, with no converter.</summary>
    public bool IsDecimalOrTime => _converter is null
        && (Stored == typeof(decimal) || Stored == typeof(DateTime) || Stored == typeof(DateTimeOffset));

    public bool IsText { get; }

    /// <summary>Whether the database neither rounds nor collates the value.</summary>
    public bool IsDiscrete { get; }

    /// <summary>Whether two values are equal in SQL exactly when they are equal in C#.</summary>
    public bool ComparesAsInMemory { get; }

    /// <summary>Whether SQL can compare the column with <c>=</c>, which it cannot for JSON, XML or geometry.</summary>
    public bool HasEquality { get; }

    /// <summary>
    /// Whether a match in SQL proves the very value that is stored, which under some collations it does not.
    /// </summary>
    public bool HasExactEquality { get; }

    public static Type StoredTypeOf(IProperty property) =>
        Bare(property.GetTypeMapping().Converter?.ProviderClrType ?? property.ClrType);

    public static bool IsDiscreteValue(IProperty property) =>
        Bare(property.ClrType).IsEnum || DiscreteTypes.Contains(StoredTypeOf(property));

    /// <summary>
    /// Whether two values would be stored as the same. One that the converter refuses is like no other.
    /// </summary>
    public bool Same(object? one, object? other)
    {
        if (one is null || other is null || ReferenceEquals(one, other))
        {
            return one == other;
        }

        if (_converter is null)
        {
            return SameStored(one, other);
        }

        if (!TryConvert(one, out object? first) || !TryConvert(other, out object? second))
        {
            return one.Equals(other);
        }

        if (SameStored(first, second))
        {
            return true;
        }

        // A converter that encrypts gives another result each time, so only the model's comparer can tell.
        bool varies = !SameStored(first, _converter.ConvertToProvider(one));
        return varies && _property.GetValueComparer().Equals(one, other);
    }

    /// <summary>
    /// The value that a query would return once this one is stored. False if only the database can tell.
    /// </summary>
    public bool TryPredict(object? value, out object? read)
    {
        read = null;
        if (value is null)
        {
            return _converter is not { ConvertsNulls: true };
        }

        if (!TryConvert(value, out object? given)
            || given is null
            || _database.AsStored(_mapping, given) is not { } stored)
        {
            return false;
        }

        read = _converter is null ? stored : _converter.ConvertFromProvider(stored);
        return _converter is null || (TryConvert(read, out object? again) && SameStored(again, stored));
    }

    /// <summary>The same, where <c>=</c> can also tell that value from every other.</summary>
    public bool TryPredictExactly(object? value, out object? read) =>
        TryPredict(value, out read) && (read is null || HasExactEquality);

    public bool StoresAsItIs(object? value) => TryPredict(value, out object? read) && Same(read, value);

    /// <summary>
    /// Whether the database is sure to order two decimals or times as C# does: it rounds neither, or they are too far
    /// apart for its rounding to matter.
    /// </summary>
    public bool OrdersAsInMemory(object? one, object? other)
    {
        if (one is null || other is null || (StoresAsItIs(one) && StoresAsItIs(other)))
        {
            return true;
        }

        TimeSpan apart = (one, other) switch
        {
            (DateTime time, DateTime otherTime) => time - otherTime,
            (DateTimeOffset time, DateTimeOffset otherTime) => time - otherTime,
            _ => TimeSpan.Zero,
        };
        return apart.Duration() > TimeSpan.FromMilliseconds(1) && TryPredict(one, out _) && TryPredict(other, out _);
    }

    /// <summary>
    /// The value that the provider is given. False for one that the converter refuses, as it may a blank.
    /// </summary>
    public bool TryConvert(object? value, out object? stored)
    {
        try
        {
            stored = _converter is null ? value : _converter.ConvertToProvider(value);
            return true;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            stored = null;
            return false;
        }
    }

    private static Type Bare(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    private static bool NamesTextType(string storeType) =>
        storeType.Contains("char", StringComparison.OrdinalIgnoreCase)
        || storeType.Contains("text", StringComparison.OrdinalIgnoreCase);

    private static bool SameJson(object one, object other)
    {
        try
        {
            return JsonElement.DeepEquals(AsJson(one), AsJson(other));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or NotSupportedException)
        {
            return false;
        }
    }

    private static JsonElement AsJson(object value) =>
        value is string text ? JsonSerializer.Deserialize<JsonElement>(text) : JsonSerializer.SerializeToElement(value);

    private bool SameStored(object? one, object? other)
    {
        if (one is null || other is null)
        {
            return one == other;
        }

        if (IsJson)
        {
            return SameJson(one, other);
        }

        // Only the provider's comparer of model values looks inside its own lists and dictionaries.
        return _mapping.ProviderValueComparer.Equals(one, other)
            || (_converter is null && _mapping.Comparer.Equals(one, other));
    }

    /// <summary>EF Core's own converters do. The app's is tried on every value, where there are few enough.</summary>
    private bool ConverterKeepsValuesApart()
    {
        if (_converter is null || (_property.GetValueConverter() is null && !_converter.ConvertsNulls))
        {
            return true;
        }

        Type type = Bare(_property.ClrType);
        if (_converter.ConvertsNulls
            || !(type.IsEnum || type == typeof(bool))
            || type.IsDefined(typeof(FlagsAttribute), inherit: false))
        {
            return false;
        }

        object[] values = type.IsEnum ? [.. Enum.GetValues(type).Cast<object>().Distinct()] : [true, false];
        IEnumerable<object?> converted = values.Select(value => TryConvert(value, out object? stored) ? stored : value);
        return converted.Distinct().Count() == values.Length;
    }
}

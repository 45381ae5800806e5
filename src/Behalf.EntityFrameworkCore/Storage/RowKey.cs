using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>The values of a key, compared as EF Core compares them.</summary>
internal sealed record RowKey(IKey Key, object?[] Values)
{
    public static RowKey Of(IUpdateEntry entry, IKey key) => new(key, Read(key.Properties, entry.GetCurrentValue));

    /// <summary>The key of the row that a foreign key names.</summary>
    public static RowKey NamedBy(IForeignKey key, Func<IProperty, object?> value) => new(key.PrincipalKey, Read(key.Properties, value));

    public bool Equals(RowKey? other)
    {
        bool equal = other?.Key == Key;
        for (int i = 0; equal && i < Values.Length; i++)
        {
            equal = Key.Properties[i].GetKeyValueComparer().Equals(Values[i], other!.Values[i]);
        }

        return equal;
    }

    public override int GetHashCode()
    {
        int hash = 0;
        for (int i = 0; i < Values.Length; i++)
        {
            hash = HashCode.Combine(hash, Values[i] is { } value ? Key.Properties[i].GetKeyValueComparer().GetHashCode(value) : 0);
        }

        return hash;
    }

    private static object?[] Read(IReadOnlyList<IProperty> parts, Func<IProperty, object?> value)
    {
        object?[] values = new object?[parts.Count];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = value(parts[i]);
        }

        return values;
    }
}

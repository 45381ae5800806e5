using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>The values of a key, compared as EF Core compares them.</summary>
internal sealed record RowKey(IKey Key, object?[] Values)
{
    public bool Equals(RowKey? other) =>
        other?.Key == Key && Key.Properties.Index().All(part => part.Item.GetKeyValueComparer().Equals(Values[part.Index], other.Values[part.Index]));

    public override int GetHashCode() =>
        Key.Properties.Index().Aggregate(0, (hash, part) => HashCode.Combine(hash, Values[part.Index] is { } value ? part.Item.GetKeyValueComparer().GetHashCode(value) : 0));
}

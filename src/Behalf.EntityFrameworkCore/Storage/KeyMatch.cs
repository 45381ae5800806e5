using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// Tests that some properties of a row hold one of some keys, exactly as the WHERE of a write would compare them.
/// </summary>
internal static class KeyMatch
{
    /// <summary>EF Core compiles a query for each number of comparisons, so there are only these.</summary>
    private static readonly int[] Sizes = [1, 16, 128];

    /// <summary>One test for each query that the keys need.</summary>
    public static IEnumerable<Func<Expression, Expression>> Tests(
        Dialect dialect, IReadOnlyList<IProperty> parts, IEnumerable<RowKey> keys)
    {
        keys = keys.Where(key => key.IsComplete).Distinct();
        if (parts is [var part]
            && part.GetTypeMapping().Converter is null
            && dialect.KeyListMode(ColumnType.StoredTypeOf(part)) is { } mode)
        {
            int longest = mode == ParameterTranslationMode.Parameter ? int.MaxValue : dialect.MaxParameters;
            return keys.Chunk(longest).Select(Func<Expression, Expression> (chunk) =>
                row => IsAmong(dialect, MappedPath.Read(row, part), chunk.Select(key => key.Values[0])));
        }

        int most = Sizes.Last(size => size == 1 || size * parts.Count <= dialect.MaxParameters);
        return keys.Chunk(most).Select(Func<Expression, Expression> (chunk) => row => IsAnyOf(row, parts, Pad(chunk)));
    }

    /// <summary>Tests a value against a list, as one parameter where the database takes that.</summary>
    public static Expression IsAmong(Dialect dialect, Expression value, IEnumerable<object?> values)
    {
        Array array = ActorParameters.ToArray(values, value.Type);
        Expression variable = Variable(array, array.GetType());
        Expression list = dialect.KeyListMode(value.Type) == ParameterTranslationMode.Parameter
            ? Call(typeof(EF), nameof(EF.Parameter), [variable.Type], variable)
            : Call(typeof(EFExtensions), nameof(EFExtensions.MultipleParameters), [variable.Type], variable);
        return Call(typeof(Enumerable), nameof(Enumerable.Contains), [value.Type], list, value);
    }

    public static Expression Is(Expression row, IReadOnlyList<IProperty> parts, RowKey key) =>
        Is(row, parts, parts.Zip(key.Values, (part, value) => Variable(value, part.ClrType)));

    public static Expression Is(Expression row, IReadOnlyList<IProperty> parts, IEnumerable<Expression> values) =>
        parts.Zip(values, (part, value) => QueryParts.AreEqual(MappedPath.Read(row, part), value)).Aggregate(AndAlso);

    private static RowKey[] Pad(RowKey[] keys) =>
        [.. keys, .. Enumerable.Repeat(keys[^1], Sizes.First(size => size >= keys.Length) - keys.Length)];

    // Halving keeps the tree shallow, which EF Core's visitors need.
    private static Expression IsAnyOf(Expression row, IReadOnlyList<IProperty> parts, RowKey[] keys)
    {
        if (keys.Length > 1)
        {
            int half = keys.Length / 2;
            return OrElse(IsAnyOf(row, parts, keys[..half]), IsAnyOf(row, parts, keys[half..]));
        }

        return Is(row, parts, keys[0]);
    }

    /// <summary>A value in the form of a captured variable, which EF Core sends as a parameter.</summary>
    private static MemberExpression Variable(object? value, Type type)
    {
        var box = (IStrongBox)Activator.CreateInstance(typeof(StrongBox<>).MakeGenericType(type))!;
        box.Value = value;
        return Field(Constant(box), nameof(StrongBox<>.Value));
    }
}

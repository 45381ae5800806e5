using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Behalf.AspNetCore.Output.Serializers;

/// <summary>
/// Runs a query or an iterator once, so that the rows that are looked at are the rows that are written.
/// </summary>
internal static class LazyRows
{
    private static readonly MethodInfo ReadMethod =
        typeof(LazyRows).GetMethod(nameof(ReadAllAsync), BindingFlags.NonPublic | BindingFlags.Static)!;

    /// <summary>
    /// Whether it is a sequence and nothing more. One of the app's own may be written with other members.
    /// </summary>
    public static bool AreAllOf(object value) => value is IQueryable
        || value.GetType().Assembly == typeof(Enumerable).Assembly
        || value.GetType().Assembly == typeof(AsyncEnumerable).Assembly
        || value.GetType().IsDefined(typeof(CompilerGeneratedAttribute), inherit: false);

    /// <summary>Whether it is such a sequence, and its rows may hold something that is hidden from the actor.</summary>
    public static bool AreDoubtful([NotNullWhen(true)] object? value, HiddenFieldSearch search) => value is not null
        && AreAllOf(value)
        && !TypeContents.IsCollection(value.GetType())
        && TypeContents.ItemTypes(value.GetType()).Distinct().ToArray() is [var item]
        && search.MayHoldHidden(item);

    public static Task<IList> ReadAsync(object rows, CancellationToken cancellationToken) => (Task<IList>)ReadMethod
        .MakeGenericMethod(TypeContents.ItemTypes(rows.GetType())[0])
        .Invoke(null, [rows, cancellationToken])!;

    private static async Task<IList> ReadAllAsync<T>(object rows, CancellationToken cancellationToken) =>
        rows is IAsyncEnumerable<T> later
            ? await later.ToListAsync(cancellationToken)
            : ((IEnumerable<T>)rows).ToList();
}

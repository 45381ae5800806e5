using System.Collections.Concurrent;
using System.Globalization;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// Behalf's own queries for one key, each compiled once. Building such a query, and finding it in EF Core's cache,
/// takes longer than running it.
/// </summary>
internal static class PreparedLookups
{
    private static readonly ConditionalWeakTable<IEntityType, ConcurrentDictionary<Shape, Func<QueryContext, object>>>
        Compiled = [];

    /// <summary>A query as EF Core's compiler takes it, which holds on to no context.</summary>
    public static Expression Detached(IQueryable query) =>
        query.Expression.Rewrite(node => (node as QueryRootExpression)?.DetachQueryProvider());

    public static async Task<List<object?[]>> RunAsync(DbCall call, RowQuery query, RowKey key)
    {
        Func<QueryContext, object> run = Compiled.GetOrAdd(query.Entity, static _ => []).GetOrAdd(
            new(query.Name!, key.Key, query.Locks, call.Async),
            static (shape, given) => Compile(given.Db, given.query, shape),
            (call.Db, query));

        QueryContext context = call.Db.GetService<IQueryContextFactory>().Create();
        context.CancellationToken = call.Cancellation;
        for (int part = 0; part < key.Values.Length; part++)
        {
            context.Parameters.Add(NameOf(part), key.Values[part]);
        }

        return call.Async
            ? await ((IAsyncEnumerable<object?[]>)run(context)).ToListAsync(call.Cancellation).ConfigureAwait(false)
            : [.. (IEnumerable<object?[]>)run(context)];
    }

    private static string NameOf(int part) => string.Create(CultureInfo.InvariantCulture, $"key{part}");

    private static Func<QueryContext, object> Compile(DbContext db, RowQuery query, Shape shape)
    {
        IReadOnlyList<IProperty> parts = shape.Key.Properties;
        IEnumerable<Expression> values =
            parts.Select((part, place) => new QueryParameterExpression(NameOf(place), part.ClrType));
        Expression rows = RuleMarkers.Where(query.Rows(), row => KeyMatch.Is(row, parts, values));
        IQueryable<object?[]> read = QueryParts.Select(db, rows, row => query.KeyAndColumns(shape.Key, row));
        Expression whole = Detached(shape.Locks ? read.TagWith(TableReads.LockTag) : read);

        QueryCompilationContext compilation = db.GetService<IQueryCompilationContextFactory>().Create(shape.Async);
        return shape.Async
            ? compilation.CreateQueryExecutor<IAsyncEnumerable<object?[]>>(whole)
            : compilation.CreateQueryExecutor<IEnumerable<object?[]>>(whole);
    }

    private readonly record struct Shape(string Name, IKey Key, bool Locks, bool Async);
}

using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>What to read of the rows that some keys name.</summary>
/// <param name="Entity">The type to look among.</param>
/// <param name="Rows">Makes the query for its rows.</param>
/// <param name="Columns">The values to read from each.</param>
/// <param name="Name">
/// Tells it from the type's other queries, so that it can be compiled once. Null if it differs from call to call.
/// </param>
internal sealed record RowQuery(
    IEntityType Entity, Func<Expression> Rows, Func<Expression, IEnumerable<Expression>> Columns, string? Name)
{
    /// <summary>Whether it locks the row too, which only a query for a single key can.</summary>
    public bool Locks { get; init; }

    public IEnumerable<Expression> KeyAndColumns(IKey key, Expression row) =>
        [.. key.Properties.Select(part => MappedPath.Read(row, part)), .. Columns(row)];
}

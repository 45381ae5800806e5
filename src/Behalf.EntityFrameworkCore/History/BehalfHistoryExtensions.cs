using Behalf.EntityFrameworkCore.History;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Behalf;

/// <summary>
/// Reads history, newest first. Each call gives only the entries of rows that the current actor can read, less the
/// fields that it cannot.
/// </summary>
public static class BehalfHistoryExtensions
{
    /// <summary>One row's history, with that of its parts. It is empty for a hidden or missing row.</summary>
    /// <param name="db">The context.</param>
    /// <param name="row">The row, or a stub with its key.</param>
    /// <param name="before">Only entries whose <see cref="HistoryEntry.Id"/> is below this.</param>
    /// <param name="pageSize">The most entries to return.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static async Task<IReadOnlyList<HistoryEntry>> HistoryOfAsync(
        this DbContext db,
        object row,
        long before = long.MaxValue,
        int pageSize = 100,
        CancellationToken cancellationToken = default)
    {
        _ = HistoryTable.KeyOf(db, row);
        return await db.SearchHistoryAsync(new() { Row = row }, before, pageSize, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// The changes that one actor made. A key with no profile, no tenant or no impersonator matches them all.
    /// </summary>
    /// <param name="db">The context.</param>
    /// <param name="actor">Whose changes to read.</param>
    /// <param name="before">Only entries whose <see cref="HistoryEntry.Id"/> is below this.</param>
    /// <param name="pageSize">The most entries to return.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static Task<IReadOnlyList<HistoryEntry>> HistoryByAsync(
        this DbContext db,
        ActorKey actor,
        long before = long.MaxValue,
        int pageSize = 100,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(actor);
        return db.SearchHistoryAsync(new() { Actor = actor }, before, pageSize, cancellationToken);
    }

    /// <summary>The changes to rows of every type.</summary>
    /// <param name="db">The context.</param>
    /// <param name="before">Only entries whose <see cref="HistoryEntry.Id"/> is below this.</param>
    /// <param name="pageSize">The most entries to return.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static Task<IReadOnlyList<HistoryEntry>> HistoryFeedAsync(
        this DbContext db,
        long before = long.MaxValue,
        int pageSize = 100,
        CancellationToken cancellationToken = default) =>
        db.SearchHistoryAsync(new(), before, pageSize, cancellationToken);

    /// <summary>The changes that meet a filter, for an audit screen.</summary>
    /// <param name="db">The context.</param>
    /// <param name="filter">What to look for.</param>
    /// <param name="before">Only entries whose <see cref="HistoryEntry.Id"/> is below this.</param>
    /// <param name="pageSize">The most entries to return.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static async Task<IReadOnlyList<HistoryEntry>> SearchHistoryAsync(
        this DbContext db,
        HistoryFilter filter,
        long before = long.MaxValue,
        int pageSize = 100,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return await new HistoryReader(new(db, Async: true, cancellationToken), filter)
            .PageAsync(before, pageSize)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Adds two indexes to the history table, by access and by time. They speed up searches, and the feed of a reader
    /// who sees little of a large table.
    /// </summary>
    public static ModelBuilder UseHistorySearchIndexes(this ModelBuilder model)
    {
        EntityTypeBuilder<HistoryRecord> history = model.Entity<HistoryRecord>();
        history.HasIndex(record => new { record.Access, record.Id, record.RowType });
        history.HasIndex(record => record.At);
        return model;
    }

    /// <summary>
    /// Maps history to another table. Two contexts on one database need a table each, or one of them must exclude it
    /// from its migrations.
    /// </summary>
    public static ModelBuilder UseHistoryTable(
        this ModelBuilder model, string name, string? schema = null, bool excludeFromMigrations = false)
    {
        EntityTypeBuilder<HistoryRecord> history = model.Entity<HistoryRecord>();
        _ = schema is null
            ? history.ToTable(name, table => table.ExcludeFromMigrations(excludeFromMigrations))
            : history.ToTable(name, schema, table => table.ExcludeFromMigrations(excludeFromMigrations));
        return model;
    }
}

using Behalf.EntityFrameworkCore.History;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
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
        EntityEntry entry = db.Entry(row);
        if (!ModelRules.Of(db).KeepsHistoryBelow(entry.Metadata)
            || entry.Metadata.FindPrimaryKey() is not IKey primaryKey)
        {
            throw new InvalidOperationException(
                $"{entry.Metadata.ShortName()} keeps no history. Add KeepHistory() to its policy.");
        }

        var key = RowKey.Of(primaryKey, part => entry.Property(part).CurrentValue);
        return await new HistoryReader(new(db, Async: true, cancellationToken))
            .OfRowAsync(key, before, pageSize)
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
        CancellationToken cancellationToken = default) =>
        new HistoryReader(new(db, Async: true, cancellationToken)).ByActorAsync(actor, before, pageSize);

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
        new HistoryReader(new(db, Async: true, cancellationToken)).FeedAsync(before, pageSize);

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

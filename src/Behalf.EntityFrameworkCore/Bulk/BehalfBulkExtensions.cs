using Behalf.EntityFrameworkCore.Bulk;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>
/// Bulk writes that honour every rule, stamp and history, where ExecuteUpdate and ExecuteDelete must refuse.
/// They load the rows and save them, all or nothing.
/// </summary>
public static class BehalfBulkExtensions
{
    /// <summary>Changes each of the query's rows that the actor may update, and returns how many those were.</summary>
    /// <remarks>
    /// A row that only an <c>AllowUpdateOf</c> opens is left out if the change goes beyond its fields.
    /// </remarks>
    /// <exception cref="AccessDeniedException">A change is refused. Nothing is written.</exception>
    public static Task<int> UpdateEachAsync<TRow>(
        this DbContext db, IQueryable<TRow> rows, Action<TRow> change, CancellationToken cancellationToken = default)
        where TRow : class
    {
        var partial = new PartlyUpdatableRows(new(db, Async: true, cancellationToken));
        return SaveEachAsync(
            db, partial.WithUpdatable(rows), found => partial.ChangeAsync(found, change), cancellationToken);
    }

    /// <summary>Deletes each of the query's rows that the actor may delete, and returns how many those were.</summary>
    public static Task<int> DeleteEachAsync<TRow>(
        this DbContext db, IQueryable<TRow> rows, CancellationToken cancellationToken = default)
        where TRow : class
    {
        Task<int> RemoveAsync(List<TRow> found)
        {
            db.RemoveRange(found);
            return Task.FromResult(found.Count);
        }

        return SaveEachAsync(db, rows.AllowedTo(Access.Delete), RemoveAsync, cancellationToken);
    }

    // The caller cannot detect the changes of a bulk write, since it is saved before it returns.
    private static void DetectChanges(DbContext db)
    {
        if (!db.ChangeTracker.AutoDetectChangesEnabled)
        {
            db.ChangeTracker.DetectChanges();
        }
    }

    private static async Task<int> SaveEachAsync<TRow>(
        DbContext db, IQueryable<TRow> query, Func<List<TRow>, Task<int>> change, CancellationToken cancellationToken)
        where TRow : class
    {
        DetectChanges(db);
        if (db.ChangeTracker.HasChanges())
        {
            throw new InvalidOperationException(
                "The context has unsaved changes, which a bulk write would save too. Call SaveChanges first.");
        }

        // Rows that the caller holds may now refer to the loaded ones, so those can be let go only if there are none.
        bool wasEmpty = !db.ChangeTracker.Entries().Any();
        try
        {
            List<TRow> rows = [.. (await query.AsTracking().ToListAsync(cancellationToken).ConfigureAwait(false))
                .Distinct<TRow>(ReferenceEqualityComparer.Instance)];
            if (rows.Count > 0 && db.Entry(rows[0]).State == EntityState.Detached)
            {
                throw new InvalidOperationException(
                    "The query's rows are not tracked by this context. Build the query on this context.");
            }

            int changed = await change(rows).ConfigureAwait(false);
            DetectChanges(db);
            await db.SaveChangesAsync(cancellationToken).ConfigureAwait(false);
            return changed;
        }
        finally
        {
            if (wasEmpty)
            {
                db.ChangeTracker.Clear();
            }
        }
    }
}

using Behalf.EntityFrameworkCore.History.Past;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>Goes back to an earlier state of a row, for whoever may read its history.</summary>
public static class BehalfRevertExtensions
{
#pragma warning disable RS0026 // The two differ in a required parameter.

    /// <summary>
    /// The row as it was just after an entry. That may be the entry of any row, such as one of its parts.
    /// </summary>
    /// <param name="db">The context.</param>
    /// <param name="row">The row, or a stub with its key. It may have been deleted.</param>
    /// <param name="entryId">A <see cref="HistoryEntry.Id"/>. One less gives the row just before that entry.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    /// <exception cref="AccessDeniedException">The row is hidden, or there never was one.</exception>
    public static Task<PastRow<TRow>> AsOfAsync<TRow>(
        this DbContext db, TRow row, long entryId, CancellationToken cancellationToken = default)
        where TRow : class =>
        AsOfAsync(new(db, Async: true, cancellationToken), row, new Moment(entryId, Time: null));

    /// <summary>The row as it was at a time.</summary>
    /// <param name="db">The context.</param>
    /// <param name="row">The row, or a stub with its key. It may have been deleted.</param>
    /// <param name="time">The time, by the clock that stamps history.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    /// <exception cref="AccessDeniedException">The row is hidden, or there never was one.</exception>
    public static Task<PastRow<TRow>> AsOfAsync<TRow>(
        this DbContext db, TRow row, DateTimeOffset time, CancellationToken cancellationToken = default)
        where TRow : class =>
        AsOfAsync(new(db, Async: true, cancellationToken), row, new Moment(EntryId: null, time));

#pragma warning restore RS0026

    /// <summary>
    /// Gives a row the values that it had just after an entry, and saves it as any other change. A deleted row is
    /// created again, and its delete entry stands for its last values. Unknown fields, stamps, versions, parts and
    /// links are left alone.
    /// </summary>
    /// <param name="db">A context with no unsaved changes.</param>
    /// <param name="row">The row, or a stub with its key.</param>
    /// <param name="entryId">A <see cref="HistoryEntry.Id"/>. One less undoes that entry and all later ones.</param>
    /// <param name="cancellationToken">Cancels the queries and the save.</param>
    /// <returns>The saved row, which the context tracks.</returns>
    /// <exception cref="AccessDeniedException">The row is hidden, or the policies refuse the change.</exception>
    /// <exception cref="InvalidOperationException">
    /// A field that the row cannot do without is unknown, or another row has taken over its key.
    /// </exception>
    public static async Task<TRow> RevertAsync<TRow>(
        this DbContext db, TRow row, long entryId, CancellationToken cancellationToken = default)
        where TRow : class
    {
        db.ChangeTracker.DetectChanges();
        if (db.ChangeTracker.HasChanges())
        {
            throw new InvalidOperationException(
                "The context has unsaved changes, which RevertAsync would save too. Call SaveChanges first.");
        }

        var call = new DbCall(db, Async: true, cancellationToken);
        PastState past = await new PastReader(new(call))
            .ReadAsync(row, new(entryId, Time: null), forRevert: true)
            .ConfigureAwait(false);
        var reverter = new Reverter(call, past);
        TRow reverted = As<TRow>(await reverter.FindOrCreateAsync().ConfigureAwait(false));
        var checkpoint = new Checkpoint(db, reverted);
        using IDisposable? step = past.RestoreStep is { } name ? Current.Step(name) : null;
        try
        {
            reverter.Apply(reverted);
            await db.SaveChangesAsync(cancellationToken).ConfigureAwait(false);
            return reverted;
        }
        catch
        {
            checkpoint.GoBack();
            throw;
        }
    }

    private static async Task<PastRow<TRow>> AsOfAsync<TRow>(DbCall call, TRow row, Moment moment)
        where TRow : class
    {
        PastState past = await new PastReader(new(call)).ReadAsync(row, moment).ConfigureAwait(false);
        return new(As<TRow>(past.ToObject()), [.. past.Unknown], past.Existed);
    }

    private static TRow As<TRow>(object row)
        where TRow : class =>
        row as TRow ?? throw new InvalidOperationException(
            $"The row is or was a {row.GetType().Name}, and not a {typeof(TRow).Name}. Pass it as their base type.");
}

using Behalf.EntityFrameworkCore.History.Erasure;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>
/// Erases history, for system only. Each call leaves an entry of its own, whose access is named <c>erase</c>, and
/// returns how many entries it changed or removed. It works in batches, so repeat a call that fails.
/// </summary>
public static class BehalfErasureExtensions
{
    /// <summary>
    /// Replaces every value in the entries of a row and of its parts with <c>***</c>. Who changed which field, and
    /// when, stays. So does the key, and the row itself: delete or anonymise that first.
    /// </summary>
    /// <param name="db">The context.</param>
    /// <param name="row">The row, or a stub with its key. It may have been deleted.</param>
    /// <param name="cancellationToken">Stops after the batches that are done.</param>
    public static async Task<int> EraseHistoryOfAsync(
        this DbContext db, object row, CancellationToken cancellationToken = default) =>
        await new Eraser(new(db, Async: true, cancellationToken)).EraseValuesAsync(row).ConfigureAwait(false);

    /// <summary>Replaces a user with <c>***</c> wherever they are an entry's actor, impersonator or origin.</summary>
    /// <param name="db">The context.</param>
    /// <param name="user">Their <see cref="ActorKey.User"/>.</param>
    /// <param name="cancellationToken">Stops after the batches that are done.</param>
    public static async Task<int> EraseActorAsync(
        this DbContext db, string user, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(user);
        return await new Eraser(new(db, Async: true, cancellationToken)).ErasePersonAsync(user).ConfigureAwait(false);
    }

    /// <summary>Removes every entry that is older than a time.</summary>
    /// <param name="db">The context.</param>
    /// <param name="before">The time of the oldest entries to keep.</param>
    /// <param name="cancellationToken">Stops after the batches that are done.</param>
    public static async Task<int> PruneHistoryAsync(
        this DbContext db, DateTimeOffset before, CancellationToken cancellationToken = default) =>
        await new Eraser(new(db, Async: true, cancellationToken)).PruneAsync(before).ConfigureAwait(false);
}

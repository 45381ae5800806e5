using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>
/// A context, and how to wait for it. Sync and async share their code: with <paramref name="Async"/> off nothing awaits, so each task is complete when it
/// returns.
/// </summary>
internal readonly record struct DbCall(DbContext Db, bool Async, CancellationToken Cancellation)
{
    public async Task<List<T>> ToListAsync<T>(IQueryable<T> query) => Async ? await query.ToListAsync(Cancellation).ConfigureAwait(false) : [.. query];

    public async Task ExecuteAsync(string sql, params object[] parameters) =>
        _ = Async ? await Db.Database.ExecuteSqlRawAsync(sql, parameters, Cancellation).ConfigureAwait(false) : Db.Database.ExecuteSqlRaw(sql, parameters);
}

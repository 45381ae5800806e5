using System.Collections.Concurrent;
using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Agreement.Tests.Everyday;

/// <summary>All that a context says to its database: commands, and each step of a transaction.</summary>
public sealed class TripLog : IDbCommandInterceptor, IDbTransactionInterceptor
{
    private readonly ConcurrentQueue<string> _sent = [];

    public async Task<string[]> DuringAsync(Func<Task> work)
    {
        _sent.Clear();
        await work();
        return [.. _sent];
    }

    public DbCommand CommandInitialized(CommandEndEventData eventData, DbCommand result) => Note(result.CommandText, result);

    public DbTransaction TransactionStarted(DbConnection connection, TransactionEndEventData eventData, DbTransaction result) =>
        Note("BEGIN", result);

    public ValueTask<DbTransaction> TransactionStartedAsync(
        DbConnection connection, TransactionEndEventData eventData, DbTransaction result, CancellationToken cancellationToken = default) =>
        new(Note("BEGIN", result));

    public void TransactionCommitted(DbTransaction transaction, TransactionEndEventData eventData) => _sent.Enqueue("COMMIT");

    public Task TransactionCommittedAsync(
        DbTransaction transaction, TransactionEndEventData eventData, CancellationToken cancellationToken = default) =>
        Note("COMMIT", Task.CompletedTask);

    public void CreatedSavepoint(DbTransaction transaction, TransactionEventData eventData) => _sent.Enqueue("SAVEPOINT");

    public Task CreatedSavepointAsync(
        DbTransaction transaction, TransactionEventData eventData, CancellationToken cancellationToken = default) =>
        Note("SAVEPOINT", Task.CompletedTask);

    private T Note<T>(string trip, T result)
    {
        _sent.Enqueue(trip);
        return result;
    }
}

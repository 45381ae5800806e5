using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Transactions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>Tells when the caller's transaction has been committed, by this context or by one that shares it.</summary>
/// <remarks>
/// It gives a hint, never proof. A commit on the driver's own object goes unseen, and a driver that uses that object
/// again reports a later commit for one that was rolled back.
/// </remarks>
internal sealed class CommitWatch : DbTransactionInterceptor
{
    private static readonly ConditionalWeakTable<DbTransaction, HashSet<Action>> Waiting = [];

    /// <returns>Whether there is a transaction to wait for.</returns>
    public static bool TryWatch(DbContext db, Action committed)
    {
        if (db.Database.CurrentTransaction?.GetDbTransaction() is { } transaction)
        {
            Waiting.GetOrCreateValue(transaction).Add(committed);
            return true;
        }

        if (CallersTransaction.JoinedScope(new(db, Async: false, CancellationToken.None)) is Transaction scope)
        {
            scope.TransactionCompleted += (_, _) => committed();
            return true;
        }

        return false;
    }

    public override void TransactionCommitted(DbTransaction transaction, TransactionEndEventData eventData)
    {
        if (Waiting.Remove(transaction, out HashSet<Action>? waiting))
        {
            foreach (Action committed in waiting)
            {
                committed();
            }
        }
    }

    public override Task TransactionCommittedAsync(
        DbTransaction transaction, TransactionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        TransactionCommitted(transaction, eventData);
        return Task.CompletedTask;
    }
}

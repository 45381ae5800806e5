using System.Data.Common;
using System.Runtime.CompilerServices;
using System.Transactions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using IsolationLevel = System.Data.IsolationLevel;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>What a context's connection is already part of.</summary>
internal static class CallersTransaction
{
    /// <summary>The level of the transaction that the connection is in, or null if it is in none.</summary>
    public static IsolationLevel? LevelOf(DbCall call)
    {
        if (call.Db.Database.CurrentTransaction?.GetDbTransaction() is { } transaction)
        {
            // SqlClient runs the commands of a transaction that has ended as if they had none.
            return transaction.Connection is null ? throw HasEnded() : transaction.IsolationLevel;
        }

        return JoinedScope(call) is { } scope ? Enum.Parse<IsolationLevel>(scope.IsolationLevel.ToString()) : null;
    }

    /// <summary>Whether a write would be part of a transaction. The connection need not be open yet.</summary>
    public static bool MayExist(DbContext db) => db.Database.CurrentTransaction is not null || Ambient(db) is not null;

    public static bool CanJoinScope(DbCall call) =>
        call.Dialect.JoinsAmbientTransactions
        && call.Db.GetService<IRelationalConnection>() is RelationalConnection connection
        && SupportsAmbientTransactions(connection);

    public static bool TakesSavepoints(DbCall call) => call.Dialect.TakesSavepoints(call.Db, JoinedScope(call));

    public static InvalidOperationException HasEnded() => new(
        "The context's transaction has ended, as it does after a deadlock, or after a failed save that had no "
        + "savepoint. Behalf could not undo a write there. Dispose of the transaction, and repeat its work in a new "
        + "one.");

    /// <summary>
    /// Rolls all of the transaction back. The caller's own Rollback should still work, so that it hides no failure.
    /// </summary>
    /// <param name="call">The context.</param>
    /// <param name="cause">The failure that the caller is about to see.</param>
    /// <param name="endedByDatabase">
    /// Whether that failure already tells the caller that the transaction is lost.
    /// </param>
    public static async Task AbortAsync(DbCall call, Exception cause, bool endedByDatabase)
    {
        if (JoinedScope(call) is { } scope)
        {
            scope.Rollback(cause);
            return;
        }

        if (call.Db.Database.CurrentTransaction?.GetDbTransaction() is not { Connection: not null } transaction)
        {
            return;
        }

        // SqlClient notices this statement, and then refuses a commit. Another driver would report that it had
        // committed.
        bool rolledBack = await TrySendRollbackAsync(call).ConfigureAwait(false);
        if (!rolledBack || (transaction.Connection is not null && !endedByDatabase))
        {
            RollBackOrClose(transaction, call.Db.Database.GetDbConnection());
        }
    }

    /// <summary>Whether EF Core itself would undo the whole of a write that fails halfway.</summary>
    public static bool EfCoreUndoesFailures(DbContext db)
    {
        if (db.Database.CurrentTransaction is { } transaction)
        {
            return transaction.SupportsSavepoints && db.Database.AutoSavepointsEnabled;
        }

        return db.Database.AutoTransactionBehavior != AutoTransactionBehavior.Never && Ambient(db) is null;
    }

    private static async Task<bool> TrySendRollbackAsync(DbCall call)
    {
        try
        {
            await new Statement(call with { Cancellation = CancellationToken.None })
                .ExecuteAsync("ROLLBACK")
                .ConfigureAwait(false);
            return true;
        }
        catch (Exception)
        {
            return false;
        }
    }

    private static void RollBackOrClose(DbTransaction transaction, DbConnection connection)
    {
        try
        {
            transaction.Rollback();
        }
        catch (Exception)
        {
            connection.Close();
        }
    }

    public static Transaction? JoinedScope(DbCall call) =>
        call.Db.Database.CurrentTransaction is null && Ambient(call.Db) is { } scope && CanJoinScope(call)
            ? scope
            : null;

    // Each provider says this to EF Core, in a protected property.
    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_SupportsAmbientTransactions")]
    private static extern bool SupportsAmbientTransactions(RelationalConnection connection);

    // The provider decides whether it sees a TransactionScope. Npgsql does not with Enlist=false.
    private static Transaction? Ambient(DbContext db) =>
        db.GetService<IRelationalConnection>() is ITransactionEnlistmentManager connection
            ? connection.EnlistedTransaction ?? connection.CurrentAmbientTransaction
            : Transaction.Current;
}

using System.Data;
using System.Transactions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using IsolationLevel = System.Data.IsolationLevel;

namespace Behalf;

/// <summary>Runs work all or nothing: in a transaction of its own, or under a savepoint in the caller's.</summary>
internal static class Atomic
{
    private const string Savepoint = "behalf_save";

    /// <summary>Whether EF Core itself would undo the whole of a write that fails halfway.</summary>
    public static bool IsDoneByEfCore(DbContext db) => Transaction.Current is null && db.Database.GetEnlistedTransaction() is null
        && (db.Database.CurrentTransaction is { } callers
            ? callers.SupportsSavepoints && db.Database.AutoSavepointsEnabled
            : db.Database.AutoTransactionBehavior != AutoTransactionBehavior.Never);

    public static async Task<int> RunAsync(DbCall call, Func<Task<int>> work)
    {
        // A TransactionScope exists only on an open connection, and the savepoint must stay on that connection.
        DatabaseFacade database = call.Db.Database;
        if (call.Async)
        {
            await database.OpenConnectionAsync(call.Cancellation).ConfigureAwait(false);
        }
        else
        {
            database.OpenConnection();
        }

        // EF Core's own savepoints would only add round trips.
        bool autoSavepoints = database.AutoSavepointsEnabled;
        database.AutoSavepointsEnabled = false;
        try
        {
            bool callerHasOne = database.CurrentTransaction is not null || database.GetEnlistedTransaction() is not null
                || (Transaction.Current is not null && !database.IsSqlite());
            return await (callerHasOne ? UnderSavepointAsync(call, work) : InTransactionAsync(call, work)).ConfigureAwait(false);
        }
        finally
        {
            database.AutoSavepointsEnabled = autoSavepoints;
            database.CloseConnection();
        }
    }

    private static async Task<int> InTransactionAsync(DbCall call, Func<Task<int>> work)
    {
        (DbContext db, bool async, CancellationToken cancellationToken) = call;
        IsolationLevel level = db.Database.IsPostgres() ? IsolationLevel.Unspecified : IsolationLevel.Serializable;
        IRelationalConnection connection = db.GetService<IRelationalConnection>();
        using IDbContextTransaction transaction = async
            ? await connection.BeginTransactionAsync(level, cancellationToken).ConfigureAwait(false)
            : connection.BeginTransaction(level);
        int written = await work().ConfigureAwait(false);
        if (async)
        {
            await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
        }
        else
        {
            transaction.Commit();
        }

        return written;
    }

    private static async Task<int> UnderSavepointAsync(DbCall call, Func<Task<int>> work)
    {
        ISqlGenerationHelper sql = call.Db.GetService<ISqlGenerationHelper>();
        DbCall uncancelled = call with { Cancellation = CancellationToken.None };
        await call.ExecuteAsync(sql.GenerateCreateSavepointStatement(Savepoint)).ConfigureAwait(false);
        int written;
        try
        {
            written = await work().ConfigureAwait(false);
        }
        catch when (call.Db.Database.GetDbConnection().State == ConnectionState.Open)
        {
            await uncancelled.ExecuteAsync(sql.GenerateRollbackToSavepointStatement(Savepoint)).ConfigureAwait(false);
            throw;
        }

        await uncancelled.ExecuteAsync(sql.GenerateReleaseSavepointStatement(Savepoint)).ConfigureAwait(false);
        return written;
    }
}

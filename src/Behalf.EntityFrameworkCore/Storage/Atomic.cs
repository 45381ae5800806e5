using System.Data;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf;

/// <summary>Runs work all or nothing: in a transaction of its own, or under a savepoint in the caller's.</summary>
internal static class Atomic
{
    private const string Savepoint = "behalf_save";

    public static async Task<int> RunAsync(DbContext db, Func<Task<int>> work, bool async, CancellationToken cancellationToken)
    {
        // A TransactionScope exists only on an open connection, and the savepoint must stay on that connection.
        if (async)
        {
            await db.Database.OpenConnectionAsync(cancellationToken).ConfigureAwait(false);
        }
        else
        {
            db.Database.OpenConnection();
        }

        try
        {
            bool callerHasOne = db.Database.CurrentTransaction is not null || System.Transactions.TransactionsDatabaseFacadeExtensions.GetEnlistedTransaction(db.Database) is not null
                || (System.Transactions.Transaction.Current is not null && !db.Database.IsSqlite());
            return await (callerHasOne ? UnderSavepointAsync(db, work, async, cancellationToken) : InTransactionAsync(db, work, async, cancellationToken)).ConfigureAwait(false);
        }
        finally
        {
            db.Database.CloseConnection();
        }
    }

    private static async Task<int> InTransactionAsync(DbContext db, Func<Task<int>> work, bool async, CancellationToken cancellationToken)
    {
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

    private static async Task<int> UnderSavepointAsync(DbContext db, Func<Task<int>> work, bool async, CancellationToken cancellationToken)
    {
        ISqlGenerationHelper sql = db.GetService<ISqlGenerationHelper>();
        async Task<int> Execute(string statement, CancellationToken token) =>
            async ? await db.Database.ExecuteSqlRawAsync(statement, token).ConfigureAwait(false) : db.Database.ExecuteSqlRaw(statement);

        await Execute(sql.GenerateCreateSavepointStatement(Savepoint), cancellationToken).ConfigureAwait(false);
        int written;
        try
        {
            written = await work().ConfigureAwait(false);
        }
        catch when (db.Database.GetDbConnection().State == ConnectionState.Open)
        {
            await Execute(sql.GenerateRollbackToSavepointStatement(Savepoint), CancellationToken.None).ConfigureAwait(false);
            throw;
        }

        await Execute(sql.GenerateReleaseSavepointStatement(Savepoint), CancellationToken.None).ConfigureAwait(false);
        return written;
    }
}

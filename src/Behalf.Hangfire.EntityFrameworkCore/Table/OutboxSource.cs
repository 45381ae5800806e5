using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Hangfire.EntityFrameworkCore.Table;

/// <summary>A way to the database that holds an outbox. It serves one statement at a time.</summary>
internal abstract class OutboxSource : IAsyncDisposable
{
    public abstract ValueTask<DbConnection> OpenAsync();

    public abstract ValueTask CloseAsync();

    public abstract ValueTask DisposeAsync();
}

/// <summary>A context from the host's services, which opens its connection as the app has set it up to.</summary>
internal sealed class ContextSource(DbContext db, AsyncServiceScope scope, bool ownsContext) : OutboxSource
{
    public DbContext Db => db;

    public override async ValueTask<DbConnection> OpenAsync()
    {
        await db.Database.OpenConnectionAsync().ConfigureAwait(false);
        return db.Database.GetDbConnection();
    }

    public override ValueTask CloseAsync() => new(db.Database.CloseConnectionAsync());

    public override async ValueTask DisposeAsync()
    {
        if (ownsContext)
        {
            await db.DisposeAsync().ConfigureAwait(false);
        }

        await scope.DisposeAsync().ConfigureAwait(false);
    }
}

/// <summary>
/// A copy of a connection, for a database that the host's services do not lead to, such as a tenant's.
/// </summary>
internal sealed class CopiedSource(DbConnection original) : OutboxSource
{
    private readonly DbConnection _connection = Copy(original);

    // A clone keeps what a connection string may lack, such as the password.
    public static DbConnection Copy(DbConnection original)
    {
        if (original is ICloneable cloneable)
        {
            return (DbConnection)cloneable.Clone();
        }

        var copy = (DbConnection)Activator.CreateInstance(original.GetType())!;
        copy.ConnectionString = original.ConnectionString;
        return copy;
    }

    public override async ValueTask<DbConnection> OpenAsync()
    {
        await _connection.OpenAsync().ConfigureAwait(false);
        return _connection;
    }

    public override ValueTask CloseAsync() => new(_connection.CloseAsync());

    public override ValueTask DisposeAsync() => _connection.DisposeAsync();
}

/// <summary>The app's own open connection, which is the only way to a database in memory.</summary>
internal sealed class BorrowedSource(DbConnection connection) : OutboxSource
{
    public override ValueTask<DbConnection> OpenAsync() => new(connection);

    public override ValueTask CloseAsync() => default;

    public override ValueTask DisposeAsync() => default;
}

using System.Data.Common;
using System.Transactions;
using Microsoft.EntityFrameworkCore;
using IsolationLevel = System.Data.IsolationLevel;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>All that differs between databases. Nothing outside this folder asks which provider it runs on.</summary>
/// <remarks>
/// This class is the dialect of an unknown relational provider, so each default assumes the least: no short route,
/// no row locks, and serializable transactions in their place.
/// </remarks>
internal class Dialect
{
    private static readonly Dialect Unknown = new();

    private static readonly Dictionary<string, Dialect> Known = new()
    {
        ["Microsoft.EntityFrameworkCore.Sqlite"] = new SqliteDialect(),
        ["Npgsql.EntityFrameworkCore.PostgreSQL"] = new PostgresDialect(),
        ["Microting.EntityFrameworkCore.MySql"] = new MariaDbDialect(),
        ["Pomelo.EntityFrameworkCore.MySql"] = new MariaDbDialect(),
        ["Microsoft.EntityFrameworkCore.SqlServer"] = new SqlServerDialect(),
    };

    /// <summary>What the SQL of rules must allow for.</summary>
    public virtual QueryTraits Queries => QueryTraits.Unknown;

    /// <summary>What columns do to the values that they are given.</summary>
    public virtual ValueTraits Values => ValueTraits.Unknown;

    /// <summary>Lets the database pass over the deletions that a reader cannot see. Without it, the app does.</summary>
    public virtual RemainsSql? Remains => null;

    /// <summary>What a write needs whose WHERE reads related rows.</summary>
    public virtual InlineTraits Inline => InlineTraits.None;

    /// <summary>The level of the transactions that Behalf begins.</summary>
    public virtual IsolationLevel Isolation => IsolationLevel.Serializable;

    /// <summary>Whether a connection takes part in a <c>TransactionScope</c>.</summary>
    public virtual bool JoinsAmbientTransactions => true;

    public virtual bool ReleasesSavepoints => false;

    /// <summary>
    /// Whether a savepoint that is accepted can be gone back to. If not, Behalf tries that before it writes.
    /// </summary>
    public virtual bool RefusesSavepointOutsideTransaction => false;

    /// <summary>
    /// Whether conditions added to an UPDATE or DELETE are known to hold it back, and to be reported.
    /// </summary>
    public virtual bool SupportsPins => false;

    /// <summary>
    /// Whether <see cref="LockStatement"/> exists. Without it, the transaction itself must hold what it has read.
    /// </summary>
    public virtual bool LocksRows => false;

    /// <summary>
    /// What ends a SELECT of one table that locks its rows and gives their latest values, if anything.
    /// </summary>
    public virtual string? LockingClause => null;

    /// <summary>The most parameters that Behalf puts into one statement of its own.</summary>
    public virtual int MaxParameters => 512;

    /// <summary>
    /// How a query takes a list of keys of this stored type, or null where each must be compared alone.
    /// </summary>
    public virtual ParameterTranslationMode? KeyListMode(Type stored) => null;

    public static Dialect Of(DbContext db) => Known.GetValueOrDefault(db.Database.ProviderName ?? "", Unknown);

    /// <summary>
    /// Whether a row that was read in the caller's transaction can be kept from changing until it is written.
    /// </summary>
    public virtual bool CanHoldRowsAt(IsolationLevel level) => LocksRows || level == IsolationLevel.Serializable;

    /// <summary>Whether the database lives in memory, where a second connection may find another one.</summary>
    public virtual bool IsInMemory(DbConnection connection) => false;

    /// <summary>Whether the caller's transaction takes a savepoint.</summary>
    /// <param name="db">The context.</param>
    /// <param name="scope">The transaction, if it is one of System.Transactions and not the context's own.</param>
    public virtual bool TakesSavepoints(DbContext db, Transaction? scope) =>
        db.Database.CurrentTransaction?.SupportsSavepoints ?? true;

    /// <summary>
    /// A query that locks the matching rows until the transaction ends. Its first column adds up to their number.
    /// </summary>
    public virtual string LockStatement(LockRequest rows) => throw new NotSupportedException();

    /// <summary>
    /// Whether a query at this level may return an old version of a row that a write would still change.
    /// </summary>
    public virtual bool ReadsStaleRowsAt(IsolationLevel level) => false;

    /// <summary>
    /// What follows a table's name in a SELECT that must see the latest rows. See <see cref="ReadsStaleRowsAt"/>.
    /// </summary>
    public virtual string LatestRowsClause(bool byPrimaryKey) => throw new NotSupportedException();

    /// <summary>Whether the database refused a statement because of its data, and why.</summary>
    public virtual DataFault FaultOf(DbException failure) => failure.SqlState switch
    {
        ['2', '3', ..] => DataFault.Constraint,
        // The second is a value too large for its index.
        ['2', '2', ..] or "54000" => DataFault.DoesNotFit,
        _ => DataFault.None,
    };

    /// <summary>The types whose values every database spells alike in a list and in a parameter.</summary>
    protected static bool IsPlainKey(Type stored) =>
        stored == typeof(int) || stored == typeof(long) || stored == typeof(short) || stored == typeof(Guid);
}

using System.Data;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// Under REPEATABLE READ, InnoDB's default, a query sees the transaction's snapshot while a write changes the latest
/// row. Only a locking read sees what the write will find.
/// </summary>
internal sealed class MariaDbDialect : Dialect
{
    public override QueryTraits Queries => QueryTraits.MariaDb;

    public override ValueTraits Values { get; } = new MariaDbValues();

    public override RemainsSql Remains { get; } = new MariaDbRemains();

    public override InlineTraits Inline { get; } = new MariaDbInline();

    /// <summary>The higher levels lock the gaps between rows, on which concurrent inserts deadlock.</summary>
    public override IsolationLevel Isolation => IsolationLevel.ReadCommitted;

    public override bool ReleasesSavepoints => true;

    public override bool SupportsPins => true;

    public override bool LocksRows => true;

    public override string LockingClause => "FOR UPDATE";

    public override int MaxParameters => 2048;

    public override ParameterTranslationMode? KeyListMode(Type stored) =>
        IsPlainKey(stored) ? ParameterTranslationMode.MultipleParameters : null;

    public override string LockStatement(LockRequest rows) =>
        $"SELECT COUNT(*) FROM {rows.Table}{IndexHint(rows.ByPrimaryKey)} WHERE {rows.Match} FOR UPDATE";

    public override bool ReadsStaleRowsAt(IsolationLevel level) =>
        level is not (IsolationLevel.ReadCommitted or IsolationLevel.ReadUncommitted or IsolationLevel.Serializable);

    public override string LatestRowsClause(bool byPrimaryKey) => $"{IndexHint(byPrimaryKey)} LOCK IN SHARE MODE";

    // Left to itself, the planner scans a small table, and so locks every row of it.
    private static string IndexHint(bool byPrimaryKey) => byPrimaryKey ? " FORCE INDEX (PRIMARY)" : "";
}

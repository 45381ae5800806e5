using System.Data;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>Above READ COMMITTED, PostgreSQL refuses to lock a row that has changed since the snapshot.</summary>
internal sealed class PostgresDialect : Dialect
{
    public override QueryTraits Queries => QueryTraits.Postgres;

    public override ValueTraits Values { get; } = new PostgresValues();

    public override RemainsSql Remains { get; } = new PostgresRemains();

    public override InlineTraits Inline { get; } = new PostgresInline();

    public override IsolationLevel Isolation => IsolationLevel.Unspecified;

    public override bool ReleasesSavepoints => true;

    public override bool RefusesSavepointOutsideTransaction => true;

    public override bool SupportsPins => true;

    public override bool LocksRows => true;

    public override string LockingClause => "FOR NO KEY UPDATE";

    public override int MaxParameters => 2048;

    public override ParameterTranslationMode? KeyListMode(Type stored) =>
        IsPlainKey(stored) || stored == typeof(string) ? ParameterTranslationMode.Parameter : null;

    // The weaker lock is the one that an UPDATE takes, and lets others add children meanwhile.
    public override string LockStatement(LockRequest rows)
    {
        string strength = rows.ForDeletion ? "UPDATE" : "NO KEY UPDATE";
        string locked = $"SELECT 1 FROM {rows.Table} WHERE {rows.Match} ORDER BY {rows.Order} FOR {strength}";
        return $"SELECT COUNT(*) FROM ({locked}) AS locked";
    }
}

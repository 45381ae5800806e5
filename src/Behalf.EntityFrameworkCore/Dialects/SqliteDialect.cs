using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// SQLite has one writer at a time, and refuses one whose reads are out of date. So it needs no row locks.
/// </summary>
internal sealed class SqliteDialect : Dialect
{
    public override QueryTraits Queries => QueryTraits.Sqlite;

    public override ValueTraits Values { get; } = new SqliteValues();

    public override RemainsSql Remains { get; } = new SqliteRemains();

    public override bool JoinsAmbientTransactions => false;

    public override bool ReleasesSavepoints => true;

    public override bool RefusesSavepointOutsideTransaction => true;

    public override bool SupportsPins => true;

    // The list goes as JSON, which spells times differently and cuts a text at a null character.
    public override ParameterTranslationMode? KeyListMode(Type stored) =>
        IsPlainKey(stored) ? ParameterTranslationMode.Parameter : null;

    public override bool CanHoldRowsAt(IsolationLevel level) => true;

    // An open connection reports its file, and a closed one its connection string.
    public override bool IsInMemory(DbConnection connection) => connection.DataSource is "" or ":memory:";

    // The driver has no SQLSTATE, and its own code is on a type that this package does not reference.
    public override DataFault FaultOf(DbException failure) =>
        failure.Message.StartsWith("SQLite Error 19:", StringComparison.Ordinal)
            ? DataFault.Constraint
            : DataFault.None;
}

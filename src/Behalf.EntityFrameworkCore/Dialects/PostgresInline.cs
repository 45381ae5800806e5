using System.Data.Common;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// After a wait, PostgreSQL tests the row's latest version against the related rows of before the wait. So the
/// condition holds only for the version that the statement saw when it began.
/// </summary>
internal sealed class PostgresInline : InlineTraits
{
    private const string UndefinedColumn = "42703";
    private const string NotSupported = "0A000";

    // In a SELECT list the test is not made a join, which would take longer to plan than the write does to run.
    public override string Condition(string test, ITable table, ISqlGenerationHelper sql)
    {
        string written = sql.DelimitIdentifier(table.Name);
        return $"(SELECT {test} FROM {sql.DelimitIdentifier(table.Name, table.Schema)} AS behalf_seen "
            + $"WHERE behalf_seen.ctid = {written}.ctid AND behalf_seen.tableoid = {written}.tableoid)";
    }

    // A view that the model takes for a table has no row versions.
    public override bool CannotTake(DbException failure) => failure.SqlState is UndefinedColumn or NotSupported;
}

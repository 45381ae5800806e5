using System.Data.Common;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// InnoDB takes a shared lock on each row that a write reads. Waiting for one could deadlock where plain EF Core does
/// not, so the statement gives way instead.
/// </summary>
internal sealed class MariaDbInline : InlineTraits
{
    private const int LockWaitTimeout = 1205;
    private const int Deadlock = 1213;

    public override bool LocksRelatedRows => true;

    // MySQL lacks this clause, and reads it as a comment.
    public override string Opening => "/*M! SET STATEMENT innodb_lock_wait_timeout = 0 FOR */ ";

    public override bool GaveWay(DbException failure) =>
        failure.Data["Server Error Code"] is LockWaitTimeout or Deadlock;
}

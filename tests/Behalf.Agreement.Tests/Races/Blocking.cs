namespace Behalf.Agreement.Tests;

internal static class Blocking
{
    private const string WaitersOnPostgres = """
        SELECT 1 AS "Value" FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
        """;

    private const string WaitersOnMariaDb = """
        SELECT 1 AS Value FROM information_schema.INNODB_TRX JOIN information_schema.PROCESSLIST ON ID = trx_mysql_thread_id
        WHERE DB = DATABASE() AND trx_state = 'LOCK WAIT'
        """;

    /// <summary>Returns once a save waits for a lock, or has ended.</summary>
    public static async Task WaitAsync(DbContext observer, TestDatabase database, Task save)
    {
        string waiters = database == TestDatabase.Postgres ? WaitersOnPostgres : WaitersOnMariaDb;
        while (!save.IsCompleted && !await observer.Database.SqlQueryRaw<int>(waiters).AnyAsync())
        {
            // MariaDB refreshes its list of transactions only when nobody has asked for a tenth of a second.
            await Task.Delay(150);
        }
    }
}

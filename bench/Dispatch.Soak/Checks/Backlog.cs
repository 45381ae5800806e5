using Npgsql;

namespace Dispatch.Soak;

public static class Backlog
{
    /// <summary>Waits until no job is queued, running or due for a retry, and says how the jobs ended.</summary>
    public static async Task<string> DrainAsync(NpgsqlDataSource database, CancellationToken stop)
    {
        await using NpgsqlCommand busy = database.CreateCommand("SELECT EXISTS (SELECT FROM hangfire.job WHERE statename IN ('Enqueued', 'Processing', 'Scheduled'))");
        while (await busy.ExecuteScalarAsync(stop) is true)
        {
            await Task.Delay(200, stop);
        }

        await using NpgsqlCommand states = database.CreateCommand(
            "SELECT string_agg(line, ', ') FROM (SELECT count(*) || ' ' || lower(coalesce(statename, 'never queued')) AS line FROM hangfire.job GROUP BY statename) AS lines");
        return await states.ExecuteScalarAsync(stop) as string ?? "none";
    }
}

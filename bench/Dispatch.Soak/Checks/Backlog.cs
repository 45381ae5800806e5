using Npgsql;

namespace Dispatch.Soak;

public static class Backlog
{
    private const int MostWaiting = 40;

    /// <summary>Waits while the workers are far behind. Otherwise a later change would end most chains before their jobs had done anything.</summary>
    public static async Task KeepShortAsync(NpgsqlDataSource database, CancellationToken stop)
    {
        await using NpgsqlCommand waiting = database.CreateCommand(
            """SELECT (SELECT count(*) FROM hangfire.jobqueue WHERE fetchedat IS NULL) + (SELECT count(*) FROM "BehalfJobs")""");
        try
        {
            while (await waiting.ExecuteScalarAsync(stop) is long and > MostWaiting)
            {
                await Task.Delay(100, stop);
            }
        }
        catch (NpgsqlException)
        {
            // The clients are to meet the outage, not to wait it out.
        }
    }

    /// <summary>Waits until no job is in the outbox, queued, running or due for a retry, and says how the jobs ended.</summary>
    public static async Task<string> DrainAsync(NpgsqlDataSource database, CancellationToken stop)
    {
        await using NpgsqlCommand busy = database.CreateCommand(
            """SELECT EXISTS (SELECT FROM "BehalfJobs") OR EXISTS (SELECT FROM hangfire.job WHERE statename IN ('Enqueued', 'Processing', 'Scheduled'))""");
        while (await busy.ExecuteScalarAsync(stop) is true)
        {
            await Task.Delay(200, stop);
        }

        await using NpgsqlCommand states = database.CreateCommand(
            "SELECT string_agg(line, ', ') FROM (SELECT count(*) || ' ' || lower(coalesce(statename, 'never queued')) AS line FROM hangfire.job GROUP BY statename) AS lines");
        return await states.ExecuteScalarAsync(stop) as string ?? "none";
    }
}

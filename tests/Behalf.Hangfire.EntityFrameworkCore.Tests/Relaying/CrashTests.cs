using System.Diagnostics;
using Hangfire.Storage.SQLite;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Relaying;

[OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class CrashTests
{
    // The steps run side by side, since some must wait for the dead process's claim to lapse.
    [Fact]
    public async Task Wherever_a_process_is_killed_the_next_one_runs_exactly_the_committed_job_as_its_user()
    {
        string[] outcomes = await Task.WhenAll(Enum.GetValues<Step>().Select(CrashAndRecoverAsync));

        Assert.Equal(
            [
                "DataWritten: 0 letters",
                "JobWritten: 0 letters",
                "Committed: 1 letters, north: last words",
                "Claimed: 1 letters, north: last words",
                "CreatedInHangfire: 1 letters, north: last words",
                "QueuedInHangfire: 1 letters, north: last words, north: last words",
            ],
            outcomes);
    }

    private static async Task<string> CrashAndRecoverAsync(Step step)
    {
        using var store = new TestStore();
        DirectoryInfo folder = Directory.CreateTempSubdirectory("behalf-crash-");
        string jobs = Path.Combine(folder.FullName, "jobs.db");
        try
        {
            using var storage = new SQLiteStorage(jobs, new() { QueuePollInterval = TimeSpan.FromMilliseconds(100) });
            using MailHost next = new MailHost(options => store.Use(options), new(), storage).CreateTables();

            var start = new ProcessStartInfo(
                "dotnet",
                [typeof(Crash).Assembly.Location, $"{step}", $"{store.Database}", store.ConnectionString, jobs])
            {
                RedirectStandardOutput = true,
            };
            using Process victim = Process.Start(start)!;
            Assert.StartsWith($"Killed at {step}", await victim.StandardOutput.ReadToEndAsync());
            await victim.WaitForExitAsync();

            // This host saves no job. Hangfire's UseBehalf alone starts its sweeps.
            await next.Start().RunAsync();
            return string.Join(", ", [$"{step}: {next.Count("Letters")} letters", .. await next.RunAsync()]);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}

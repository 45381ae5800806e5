using System.Data.Common;
using System.Globalization;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Dispatch.Tests;

public enum Provider
{
    Sqlite,
    Postgres,
}

/// <summary>An empty data folder or database, and the processes that a test starts on it.</summary>
public sealed class Store : IDisposable
{
    private readonly List<DispatchProcess> _processes = [];

    public Store(Provider provider)
    {
        Assert.SkipWhen(provider == Provider.Postgres && !PostgresServer.IsInstalled, PostgresServer.SkipReason);
        Connection = provider == Provider.Postgres ? $"{PostgresServer.Shared.CreateDatabase()};Maximum Pool Size=8" : null;
        Folder = Directory.CreateTempSubdirectory("dispatch-").FullName;
    }

    public string Folder { get; }

    public string? Connection { get; }

    public string[] Arguments => Connection is null ? ["--data", Folder] : ["--postgres", Connection];

    public async Task<DispatchProcess> StartAsync(params string[] arguments)
    {
        var process = new DispatchProcess([.. arguments, .. Arguments]);
        _processes.Add(process);
        await process.StartedAsync();
        return process;
    }

    /// <summary>Runs SQL on PostgreSQL, or on one of SQLite's files, and returns the number that it selects.</summary>
    public async Task<long> SqlAsync(string sql, string file = "jobs.db")
    {
        await using DbConnection connection = Connection is null
            ? new SqliteConnection($"Data Source={Path.Combine(Folder, file)};Pooling=false")
            : new NpgsqlConnection($"{Connection};Pooling=false");
        await connection.OpenAsync();
        await using DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        return Convert.ToInt64(await command.ExecuteScalarAsync(), CultureInfo.InvariantCulture);
    }

    public Task<long> JobsInOutboxAsync() => SqlAsync("""SELECT count(*) FROM "BehalfJobs" """, "dispatch.db");

    /// <summary>Waits until every job has run, and fails if any has ever thrown.</summary>
    public async Task JobsSucceedAsync()
    {
        string schema = Connection is null ? "" : "hangfire.";
        async Task<long?> JobsIfIdleAsync() => await SqlAsync(
            $"SELECT CASE WHEN count(*) FILTER (WHERE statename IN ('Enqueued', 'Processing')) = 0 THEN count(*) ELSE -1 END FROM {schema}job") is >= 0 and var jobs
            ? jobs
            : null;

        // A job moves from the outbox to the queue, and its run may fill the outbox again.
        await Eventually.HoldsAsync(async () => await JobsIfIdleAsync() is { } before && await JobsInOutboxAsync() == 0 && await JobsIfIdleAsync() == before);
        Assert.True(
            await SqlAsync($"SELECT count(*) FROM {schema}state WHERE name IN ('Failed', 'Scheduled')") == 0,
            string.Concat(_processes.Select(process => process.Output)));
    }

    public void Dispose()
    {
        _processes.ForEach(process => process.Dispose());
        Directory.Delete(Folder, recursive: true);
    }
}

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

    /// <summary>Runs SQL on PostgreSQL, or on SQLite's job queue, and returns the number that it selects.</summary>
    public async Task<long> SqlAsync(string sql)
    {
        await using DbConnection connection = Connection is null
            ? new SqliteConnection($"Data Source={Path.Combine(Folder, "jobs.db")};Pooling=false")
            : new NpgsqlConnection($"{Connection};Pooling=false");
        await connection.OpenAsync();
        await using DbCommand command = connection.CreateCommand();
        command.CommandText = sql;
        return Convert.ToInt64(await command.ExecuteScalarAsync(), CultureInfo.InvariantCulture);
    }

    /// <summary>Waits until every job has run, and fails if any has ever thrown.</summary>
    public async Task JobsSucceedAsync()
    {
        string schema = Connection is null ? "" : "hangfire.";
        await Eventually.HoldsAsync(async () => await SqlAsync($"SELECT count(*) FROM {schema}job WHERE statename IN ('Enqueued', 'Processing')") == 0);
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

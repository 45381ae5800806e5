using Hangfire;
using Hangfire.PostgreSql;
using Hangfire.Storage.SQLite;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql;

namespace Dispatch;

/// <summary>Keeps data, jobs and keys in one folder, or in one PostgreSQL database that many machines share.</summary>
public static class Storage
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public static void AddStorage(this IServiceCollection services, DispatchOptions options)
    {
        if (options.Postgres is { } connection)
        {
            AddPostgres(services, connection, options.WorkerTimeout);
        }
        else
        {
            AddSqlite(services, Directory.CreateDirectory(options.Data).FullName, options.WorkerTimeout);
        }
    }

    public static void AddCookieKeys(this IServiceCollection services, DispatchOptions options)
    {
        IDataProtectionBuilder keys = services.AddDataProtection().SetApplicationName(nameof(Dispatch));
        if (options.Postgres is null)
        {
            keys.PersistKeysToFileSystem(new(Path.Combine(options.Data, "keys")));
        }
        else
        {
            keys.PersistKeysToDbContext<PostgresDb>();
        }
    }

    /// <summary>Creates or upgrades the tables, and seeds them if they are empty. Several processes may do so at once.</summary>
    public static async Task PrepareAsync(IServiceProvider services)
    {
        using IDisposable system = Current.AsSystem("seeding the demo");
        await using AsyncServiceScope scope = services.CreateAsyncScope();
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        await using IAsyncDisposable turn = await db.LockSchemaAsync();

        // Npgsql would look for this table by querying it, and so log an error on the first start.
        await db.GetService<IHistoryRepository>().CreateIfNotExistsAsync();
        await db.Database.MigrateAsync();
        await Seed.FillAsync(db);

        // Hangfire creates its own tables when it is first resolved, and that must happen under the lock too.
        _ = services.GetRequiredService<JobStorage>();
    }

    private static void AddSqlite(IServiceCollection services, string folder, TimeSpan workerTimeout)
    {
        string connection = new SqliteConnectionStringBuilder { DataSource = Path.Combine(folder, "dispatch.db") }.ToString();
        var queue = new SQLiteStorageOptions { QueuePollInterval = PollInterval, InvisibilityTimeout = workerTimeout };

        // begin-snippet: sample-storage
        services.AddDbContextPool<AppDb, SqliteDb>((provider, db) => db.UseSqlite(connection).UseBehalf(provider));
        services.AddHangfire((provider, jobs) => jobs.UseSQLiteStorage(Path.Combine(folder, "jobs.db"), queue).UseBehalf(provider));
        // end-snippet
    }

    private static void AddPostgres(IServiceCollection services, string connection, TimeSpan workerTimeout)
    {
        // Another name gives Hangfire a pool of its own, so that a burst of requests does not keep it from its queue.
        string queueConnection = new NpgsqlConnectionStringBuilder(connection) { ApplicationName = "Dispatch jobs" }.ToString();
        var queue = new PostgreSqlStorageOptions { QueuePollInterval = PollInterval, InvisibilityTimeout = workerTimeout, DistributedLockTimeout = workerTimeout };

        services.AddDbContextPool<AppDb, PostgresDb>((provider, db) => db.UseNpgsql(connection).UseBehalf(provider));
        services.AddHangfire((provider, jobs) => jobs
            .UsePostgreSqlStorage(postgres => postgres.UseNpgsqlConnection(queueConnection), queue)
            .UseBehalf(provider));
    }
}

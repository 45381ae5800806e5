using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using MySqlConnector;
using Xunit;

namespace Behalf.TestSupport;

/// <summary>
/// An empty database for the running test, of the kind that <see cref="OnDatabasesAttribute"/> gave it.
/// </summary>
public sealed class TestStore : IDisposable
{
    /// <summary>The oldest MariaDB that is tested. Naming it spares each context a question to the server.</summary>
    public static readonly ServerVersion MariaDbVersion = new MariaDbServerVersion(new Version(10, 11));

    private readonly string _file = Path.Combine(Scratch.Folder, $"behalf-{Guid.NewGuid():N}.db");
    private bool _isDisposed;

    public TestStore()
    {
        Assert.SkipWhen(Database == TestDatabase.Postgres && !PostgresServer.IsInstalled, PostgresServer.SkipReason);
        Assert.SkipWhen(Database == TestDatabase.MariaDb && !MariaDbServer.IsInstalled, MariaDbServer.SkipReason);
        ConnectionString = Database switch
        {
            TestDatabase.Postgres => PostgresServer.Shared.CreateDatabase(),
            TestDatabase.MariaDb => MariaDbServer.Shared.CreateDatabase(),
            TestDatabase.SqlServer => NamedSqlServer.CreateDatabase(),
            _ => new SqliteConnectionStringBuilder { DataSource = _file }.ConnectionString,
        };
    }

    public TestDatabase Database { get; } = DatabaseTestFramework.CurrentDatabase;

    public string ConnectionString { get; }

    /// <summary>Chooses a provider with no database behind it, for a test that only looks at a model or at SQL.</summary>
    public static DbContextOptionsBuilder UseProvider(DbContextOptionsBuilder options, TestDatabase database)
    {
        AllowManyServiceProviders(options);
        return database switch
        {
            TestDatabase.Postgres => options.UseNpgsql(),
            TestDatabase.MariaDb => options.UseMySql(MariaDbVersion),
            TestDatabase.SqlServer => options.UseSqlServer(),
            _ => options.UseSqlite(),
        };
    }

    /// <summary>Options for a SQLite database that lasts while its context keeps the connection open.</summary>
    public static DbContextOptionsBuilder<TContext> InMemorySqlite<TContext>()
        where TContext : DbContext
    {
        var options = new DbContextOptionsBuilder<TContext>();
        AllowManyServiceProviders(options);
        return options.UseSqlite("Data Source=:memory:");
    }

    /// <summary>EF Core counts the distinct options in a process, and the tests together pass its limit of 20.</summary>
    public static void AllowManyServiceProviders(DbContextOptionsBuilder options) =>
        options.ConfigureWarnings(warnings => warnings.Ignore(CoreEventId.ManyServiceProvidersCreatedWarning));

    /// <summary>Points the options at this database, with the provider's own retries if asked. SQLite has none.</summary>
    public DbContextOptionsBuilder Use(DbContextOptionsBuilder options, bool retries = false)
    {
        AllowManyServiceProviders(options);
        return Database switch
        {
            TestDatabase.Postgres => options.UseNpgsql(ConnectionString, o => _ = retries ? o.EnableRetryOnFailure() : o),
            TestDatabase.MariaDb =>
                options.UseMySql(ConnectionString, MariaDbVersion, o => _ = retries ? o.EnableRetryOnFailure() : o),
            TestDatabase.SqlServer =>
                options.UseSqlServer(ConnectionString, o => _ = retries ? o.EnableRetryOnFailure() : o),
            _ => options.UseSqlite(ConnectionString),
        };
    }

    /// <summary>SQL whose names are in double quotes, with the quotes that this database wants.</summary>
    public string Sql(string standard) => Database == TestDatabase.MariaDb ? standard.Replace('"', '`') : standard;

    public void Dispose()
    {
        if (_isDisposed)
        {
            return;
        }

        _isDisposed = true;
        switch (Database)
        {
            case TestDatabase.Postgres:
                PostgresServer.Shared.Recycle(ConnectionString);
                break;
            case TestDatabase.MariaDb:
                using (var connection = new MySqlConnection(ConnectionString))
                {
                    MySqlConnection.ClearPool(connection);
                }

                break;
            case TestDatabase.SqlServer:
                NamedSqlServer.DropDatabase(ConnectionString);
                break;
            default:
                using (var connection = new SqliteConnection(ConnectionString))
                {
                    SqliteConnection.ClearPool(connection);
                }

                File.Delete(_file);
                break;
        }
    }
}

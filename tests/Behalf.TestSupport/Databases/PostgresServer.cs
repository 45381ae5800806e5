using System.Collections.Concurrent;
using System.Diagnostics;
using Npgsql;

namespace Behalf.TestSupport;

/// <summary>A throwaway PostgreSQL server on loopback, started from the installed binaries.</summary>
public sealed class PostgresServer : IDisposable
{
    /// <summary>What a test says when it skips because <see cref="IsInstalled"/> is false.</summary>
    public const string SkipReason =
        "PostgreSQL's server binaries (initdb, pg_ctl) were not found. Install them, or set POSTGRES_BIN.";

    private const string DropEverything = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND pid <> pg_backend_pid();
        DO $$ DECLARE name text; BEGIN
            FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
                EXECUTE format('DROP SCHEMA %I CASCADE', name);
            END LOOP;
        END $$;
        CREATE SCHEMA public;
        """;

    private static readonly string? Binaries = FindBinaries();

    private static readonly Lazy<PostgresServer> SharedServer = new(() =>
    {
        // With no statistics yet, nested subqueries look so costly that compiling one can outlast the timeout.
        var server = new PostgresServer(Scratch.Folder, "-c fsync=off -c full_page_writes=off -c jit=off");
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.Dispose();
        return server;
    });

    private readonly string _directory;
    private readonly int _port = Loopback.FreePort();
    private readonly string _settings;
    private readonly ConcurrentQueue<string> _emptied = new();

    private PostgresServer(string folder, string settings)
    {
        _directory = Path.Combine(folder, $"behalf-pg-{Guid.NewGuid():N}");
        _settings = $"-p {_port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= {settings}";
        Run("initdb", "-D", _directory, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync");
        Start();
    }

    public static bool IsInstalled => Binaries is not null;

    /// <summary>One server for the whole process, stopped when the process ends.</summary>
    public static PostgresServer Shared => SharedServer.Value;

    /// <summary>A server of the caller's own, which flushes each commit to disk as a production server does.</summary>
    public static PostgresServer StartDurable() => new(Path.GetTempPath(), "-c max_connections=200");

    /// <summary>
    /// Stops the server as a crash would, with no checkpoint, and returns once it has recovered on the same port.
    /// </summary>
    public void Restart()
    {
        Stop();
        Start();
    }

    public static void StopShared()
    {
        if (SharedServer.IsValueCreated)
        {
            Shared.Dispose();
        }
    }

    /// <summary>Creates an empty database and returns its connection string.</summary>
    public string CreateDatabase()
    {
        string name = $"db_{Guid.NewGuid():N}";
        if (!TryReuseAs(name))
        {
            Execute(ConnectionString("postgres"), $"CREATE DATABASE {name}");
        }

        return ConnectionString(name);
    }

    /// <summary>Empties a database for <see cref="CreateDatabase"/>, which is cheaper than making another.</summary>
    internal void Recycle(string connectionString)
    {
        Execute(connectionString, DropEverything);
        using var connection = new NpgsqlConnection(connectionString);
        NpgsqlConnection.ClearPool(connection);
        _emptied.Enqueue(connection.Database);
    }

    public void Dispose()
    {
        if (Directory.Exists(_directory))
        {
            Stop();
            Directory.Delete(_directory, recursive: true);
        }
    }

    /// <summary>Under a new name, a database is out of reach of whatever its last test left running.</summary>
    private bool TryReuseAs(string name)
    {
        if (!_emptied.TryDequeue(out string? used))
        {
            return false;
        }

        try
        {
            Execute(ConnectionString("postgres"), $"ALTER DATABASE {used} RENAME TO {name}");
            return true;
        }
        catch (PostgresException failure) when (failure.SqlState == PostgresErrorCodes.ObjectInUse)
        {
            return false;
        }
    }

    private void Start() =>
        Run("pg_ctl", "start", "-D", _directory, "-w", "-l", Path.Combine(_directory, "server.log"), "-o", _settings);

    private void Stop() => Run("pg_ctl", "stop", "-D", _directory, "-m", "immediate", "-w");

    private string ConnectionString(string database) =>
        $"Host=127.0.0.1;Port={_port};Username=postgres;Database={database}";

    private static void Execute(string connectionString, string sql)
    {
        using var connection = new NpgsqlConnection(connectionString);
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        command.ExecuteNonQuery();
    }

    private static void Run(string program, params string[] arguments)
    {
        string path = Path.Combine(Binaries ?? throw new InvalidOperationException(SkipReason), program);

        // PostgreSQL refuses to run as root.
        ProcessStartInfo start = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux()
            ? new("setpriv", ["--reuid=nobody", "--regid=65534", "--clear-groups", path, .. arguments])
            : new(path, arguments);
        start.WorkingDirectory = Path.GetTempPath();
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;

        using Process process = Process.Start(start)!;
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} failed: {process.StandardError.ReadToEnd()}");
        }
    }

    private static string? FindBinaries()
    {
        const string DebianRoot = "/usr/lib/postgresql";
        IEnumerable<string?> candidates =
        [
            Environment.GetEnvironmentVariable("POSTGRES_BIN"),
            .. Directory.Exists(DebianRoot)
                ? Directory.GetDirectories(DebianRoot).OrderDescending().Select(d => Path.Combine(d, "bin"))
                : [],
            .. Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [],
        ];
        string initdb = OperatingSystem.IsWindows() ? "initdb.exe" : "initdb";
        return candidates.FirstOrDefault(d => d is not null && File.Exists(Path.Combine(d, initdb)));
    }
}

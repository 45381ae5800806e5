using System.Diagnostics;
using MySqlConnector;

namespace Behalf.TestSupport;

/// <summary>A throwaway MariaDB server on loopback, started from the installed binaries.</summary>
public sealed class MariaDbServer : IDisposable
{
    /// <summary>What a test says when it skips because <see cref="IsInstalled"/> is false.</summary>
    public const string SkipReason =
        "MariaDB's server binaries (mariadbd, mariadb-install-db) were not found. Install them, or set MARIADB_BIN.";

    // The isolation level stays at its default, and the collation is the one that Debian's package sets.
    private static readonly string[] Settings =
    [
        "--character-set-server=utf8mb4", "--collation-server=utf8mb4_general_ci",
        "--debug-no-sync", "--innodb-flush-method=nosync", "--innodb-flush-log-at-trx-commit=0", "--innodb-doublewrite=0",
        "--innodb-file-per-table=0", "--innodb-stats-persistent=0", "--innodb-log-file-size=32M", "--innodb-use-native-aio=0",
    ];

    private static readonly string? Daemon = Find("mariadbd");
    private static readonly string? Installer = Find("mariadb-install-db");

    private static readonly Lazy<MariaDbServer> SharedServer = new(() =>
    {
        var server = new MariaDbServer();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.Dispose();
        return server;
    });

    private readonly string _directory = Path.Combine(Scratch.Folder, $"behalf-mariadb-{Guid.NewGuid():N}");
    private readonly int _port = Loopback.FreePort();
    private readonly Process _process;

    private MariaDbServer()
    {
        Install();
        _process = Start(
            Daemon, "--bind-address=127.0.0.1", $"--port={_port}", "--skip-name-resolve", "--max-connections=500",
            $"--socket={Path.Combine(_directory, "socket")}", $"--log-error={LogFile}");
        WaitUntilReady();
    }

    public static bool IsInstalled => Daemon is not null && Installer is not null;

    /// <summary>One server for the whole process, stopped when the process ends.</summary>
    public static MariaDbServer Shared => SharedServer.Value;

    private string LogFile => Path.Combine(_directory, "server.log");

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
        Execute($"CREATE DATABASE {name}");
        return ConnectionString(name);
    }

    public void Dispose()
    {
        if (Directory.Exists(_directory))
        {
            _process.Kill();
            _process.WaitForExit();
            _process.Dispose();
            Directory.Delete(_directory, recursive: true);
        }
    }

    // The provider adds the last two settings to any connection string, and a pool is cleared by its exact string.
    private string ConnectionString(string database) =>
        $"Server=127.0.0.1;Port={_port};User ID=root;Database={database};SSL Mode=None;"
        + "Allow User Variables=True;Use Affected Rows=False";

    private void Execute(string sql)
    {
        using var connection = new MySqlConnection(ConnectionString("mysql"));
        connection.Open();
        using var command = new MySqlCommand(sql, connection);
        command.ExecuteNonQuery();
    }

    private void Install()
    {
        using Process process = Start(Installer, "--auth-root-authentication-method=normal", "--skip-test-db", "--force");
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"mariadb-install-db failed: {errors.Result}{output}");
        }
    }

    private void WaitUntilReady()
    {
        // The log is asked rather than the port, which is not ours until the server has bound it.
        while (!File.Exists(LogFile)
            || !File.ReadAllText(LogFile).Contains("ready for connections", StringComparison.Ordinal))
        {
            if (_process.WaitForExit(TimeSpan.FromMilliseconds(50)))
            {
                throw new InvalidOperationException(
                    $"mariadbd stopped: {_process.StandardError.ReadToEnd()} See {LogFile}.");
            }
        }
    }

    private Process Start(string? program, params string[] arguments)
    {
        // MariaDB refuses to run as root.
        string[] user = Environment.IsPrivilegedProcess && OperatingSystem.IsLinux() ? ["--user=nobody"] : [];
        var start = new ProcessStartInfo(
            program ?? throw new InvalidOperationException(SkipReason),
            ["--no-defaults", $"--datadir={_directory}", .. user, .. Settings, .. arguments])
        {
            WorkingDirectory = Path.GetTempPath(),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        return Process.Start(start)!;
    }

    private static string? Find(string program)
    {
        IEnumerable<string?> folders =
        [
            Environment.GetEnvironmentVariable("MARIADB_BIN"),
            .. Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [],
            "/usr/sbin",
        ];
        return folders.OfType<string>().Select(folder => Path.Combine(folder, program)).FirstOrDefault(File.Exists);
    }
}

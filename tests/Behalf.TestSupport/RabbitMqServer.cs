using System.Diagnostics;

namespace Behalf.TestSupport;

/// <summary>A throwaway RabbitMQ broker on loopback, with an Erlang port mapper of its own.</summary>
public sealed class RabbitMqServer : IDisposable
{
    /// <summary>What a test says when it skips because <see cref="IsInstalled"/> is false.</summary>
    public const string SkipReason = "RabbitMQ was not found. Install the package rabbitmq-server.";

    // The script on the PATH switches to the system's own user and data.
    private const string Script = "/usr/lib/rabbitmq/bin/rabbitmq-server";

    private readonly DirectoryInfo _directory = Directory.CreateTempSubdirectory("behalf-rabbit-");
    private readonly List<Process> _processes = [];

    private RabbitMqServer()
    {
    }

    public static bool IsInstalled => File.Exists(Script);

    public int Port { get; } = Loopback.FreePort();

    public int MapperPort { get; } = Loopback.FreePort();

    public int DistributionPort { get; } = Loopback.FreePort();

    private string Node => $"behalf{Port}@localhost";

    public static async Task<RabbitMqServer> StartAsync()
    {
        var server = new RabbitMqServer();
        try
        {
            await server.RunAsync().WaitAsync(TimeSpan.FromMinutes(3));
            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (Process process in Enumerable.Reverse(_processes))
        {
            process.Kill(entireProcessTree: true);
            process.WaitForExit();
            process.Dispose();
        }

        _directory.Delete(recursive: true);
    }

    private async Task RunAsync()
    {
        await File.WriteAllTextAsync(PathOf("rabbitmq.conf"), $"listeners.tcp.1 = 127.0.0.1:{Port}\n");
        await File.WriteAllTextAsync(PathOf("plugins"), "[].\n");
        await File.WriteAllTextAsync(PathOf("env.conf"), "");
        Start("epmd", "-address", "127.0.0.1", "-port", $"{MapperPort}");

        // A node that has its name from the start does not first try its port on every interface.
        Process broker = Start(
            Script,
            [
                "-sname",
                Node,
                "-kernel",
                "inet_dist_listen_min",
                $"{DistributionPort}",
                "inet_dist_listen_max",
                $"{DistributionPort}",
            ]);

        List<string> output = [];
        while (await broker.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Contains("completed with", StringComparison.Ordinal))
            {
                _ = broker.StandardOutput.ReadToEndAsync();
                return;
            }

            output.Add(line);
        }

        throw new InvalidOperationException($"RabbitMQ did not start:\n{string.Join('\n', output)}");
    }

    private string PathOf(string name) => Path.Combine(_directory.FullName, name);

    private Process Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = _directory.FullName,
            RedirectStandardOutput = true,
            Environment =
            {
                ["HOME"] = _directory.FullName,
                ["ERL_EPMD_ADDRESS"] = "127.0.0.1",
                ["ERL_EPMD_PORT"] = $"{MapperPort}",

                // These reach every Erlang node that the broker starts. The last keeps idle schedulers from spinning.
                ["ERL_AFLAGS"] = "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1} +S 1:1 +sbwt none",
                ["RABBITMQ_NODENAME"] = Node,
                ["RABBITMQ_DIST_PORT"] = $"{DistributionPort}",
                ["RABBITMQ_CONF_ENV_FILE"] = PathOf("env.conf"),
                ["RABBITMQ_CONFIG_FILE"] = PathOf("rabbitmq.conf"),
                ["RABBITMQ_ADVANCED_CONFIG_FILE"] = PathOf("advanced.config"),
                ["RABBITMQ_ENABLED_PLUGINS_FILE"] = PathOf("plugins"),
                ["RABBITMQ_MNESIA_BASE"] = PathOf("data"),
                ["RABBITMQ_LOG_BASE"] = PathOf("log"),
            },
        };
        _processes.Add(Process.Start(start)!);
        return _processes[^1];
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;

namespace Behalf.TestSupport;

/// <summary>The built sample as a real process on loopback, started from a folder that is not its own.</summary>
public sealed class DispatchProcess : IDisposable
{
    private const int LinesKept = 200;

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = new();
    private readonly TaskCompletionSource _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Uri? _address;

    public DispatchProcess(params string[] arguments)
    {
        string dll = typeof(DispatchProcess).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(item => item.Key == "Dispatch").Value!;
        _process = Process.Start(new ProcessStartInfo("dotnet", [dll, .. arguments, "--urls", "http://127.0.0.1:0"])
        {
            WorkingDirectory = Path.GetTempPath(),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        _process.OutputDataReceived += (_, line) => Read(line.Data);
        _process.ErrorDataReceived += (_, line) => Read(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public Uri Address => _address ?? throw new InvalidOperationException("The process listens on no port.");

    /// <summary>The last lines that the process printed.</summary>
    public string Output => string.Join(Environment.NewLine, _output);

    public long WorkingSet
    {
        get
        {
            _process.Refresh();
            return _process.WorkingSet64;
        }
    }

    public async Task StartedAsync()
    {
        if (await Task.WhenAny(_started.Task, _process.WaitForExitAsync()).WaitAsync(TimeSpan.FromMinutes(3)) != _started.Task)
        {
            throw new InvalidOperationException($"The sample ended before it had started:{Environment.NewLine}{Output}");
        }
    }

    /// <summary>Ends the process outright, with no chance to tidy up.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private void Read(string? line)
    {
        if (line is null)
        {
            return;
        }

        _output.Enqueue(line);
        if (_output.Count > LinesKept)
        {
            _output.TryDequeue(out _);
        }

        if (line.Split("Now listening on: ") is [_, var address])
        {
            _address = new(address);
        }
        else if (line.Contains("Application started", StringComparison.Ordinal))
        {
            _started.TrySetResult();
        }
    }
}

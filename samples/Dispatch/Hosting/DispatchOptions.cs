namespace Dispatch;

/// <summary>Each of these can be given on the command line, in the environment or in appsettings.json.</summary>
public sealed class DispatchOptions
{
    public string Urls { get; init; } = "http://127.0.0.1:5080";

    /// <summary>The folder for SQLite's files and the cookies' keys.</summary>
    public string Data { get; init; } = Path.Combine(HomeFolder(), "App_Data");

    /// <summary>A connection string, which moves data, jobs and keys to PostgreSQL.</summary>
    public string? Postgres { get; init; }

    /// <summary>Whether anyone may sign in as anyone, without a password.</summary>
    public bool Demo { get; init; }

    /// <summary>Whether the website runs jobs itself.</summary>
    public bool RunJobs { get; init; } = true;

    /// <summary>How long a job or lock may be held before it is taken from a worker that is presumed dead.</summary>
    public TimeSpan WorkerTimeout { get; init; } = TimeSpan.FromSeconds(30);

    // In a checkout the data lies outside bin, where a clean build would delete it.
    private static string HomeFolder()
    {
        string project = Path.GetFullPath("../../..", AppContext.BaseDirectory);
        return File.Exists(Path.Combine(project, "Dispatch.csproj")) ? project : AppContext.BaseDirectory;
    }
}

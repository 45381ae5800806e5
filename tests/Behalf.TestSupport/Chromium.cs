using Microsoft.Playwright;

namespace Behalf.TestSupport;

/// <summary>The installed Chromium, headless and confined to loopback. A project that uses it references Microsoft.Playwright.</summary>
public sealed class Chromium : IAsyncDisposable
{
    /// <summary>What a test says when it skips because <see cref="IsInstalled"/> is false.</summary>
    public const string SkipReason = "Chromium was not found on PATH. Install it, or set CHROMIUM_BIN to its executable.";

    private static readonly string? Executable = FindExecutable();

    private static readonly string[] Flags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    ];

    private readonly IPlaywright _playwright;
    private readonly IBrowser _browser;

    private Chromium(IPlaywright playwright, IBrowser browser) => (_playwright, _browser) = (playwright, browser);

    public static bool IsInstalled => Executable is not null;

    public static async Task<Chromium> LaunchAsync()
    {
        string executable = Executable ?? throw new InvalidOperationException(SkipReason);
        IPlaywright playwright = await Playwright.CreateAsync();
        try
        {
            return new(playwright, await playwright.Chromium.LaunchAsync(new() { ExecutablePath = executable, Args = Flags }));
        }
        catch
        {
            playwright.Dispose();
            throw;
        }
    }

    /// <summary>Saves a picture of the page, if BEHALF_SCREENSHOTS names a folder for it.</summary>
    public static Task KeepScreenshotAsync(IPage page, string name) =>
        Environment.GetEnvironmentVariable("BEHALF_SCREENSHOTS") is { } folder
            ? page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png"), FullPage = true })
            : Task.CompletedTask;

    /// <summary>Opens a page with cookies of its own, which waits long enough for a loaded machine.</summary>
    public async Task<IPage> NewPageAsync(Uri site, bool javaScript = true)
    {
        IBrowserContext context = await _browser.NewContextAsync(new() { BaseURL = site.ToString(), JavaScriptEnabled = javaScript });
        context.SetDefaultTimeout((float)TimeSpan.FromMinutes(2).TotalMilliseconds);
        return await context.NewPageAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _browser.DisposeAsync();
        _playwright.Dispose();
    }

    private static string? FindExecutable()
    {
        string[] names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
        string[] folders = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [];
        return names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name)))
            .Prepend(Environment.GetEnvironmentVariable("CHROMIUM_BIN"))
            .FirstOrDefault(File.Exists);
    }
}

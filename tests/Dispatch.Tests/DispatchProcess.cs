using System.Diagnostics;
using System.Net;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Dispatch.Tests;

/// <summary>The sample as a real process on loopback. Disposing kills it outright.</summary>
public sealed partial class DispatchProcess : IDisposable
{
    private readonly Process _process;
    private readonly TaskCompletionSource<Uri> _address = new();

    public DispatchProcess(string data, params string[] arguments)
    {
        string sample = typeof(DispatchProcess).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(item => item.Key == "Sample").Value!;
        _process = Process.Start(new ProcessStartInfo("dotnet", [sample, "--urls", "http://127.0.0.1:0", "--data", data, .. arguments])
        {
            WorkingDirectory = Path.GetDirectoryName(sample),
            RedirectStandardOutput = true,
        })!;
        _process.OutputDataReceived += (_, line) =>
        {
            if (line.Data is null)
            {
                _address.TrySetException(new InvalidOperationException("The sample ended before it printed its address."));
            }
            else if (line.Data.Split("Now listening on: ") is [_, var address])
            {
                _address.TrySetResult(new(address));
            }
        };
        _process.BeginOutputReadLine();
    }

    public static string TokenIn(string page) => Token().Match(page).Groups[1].Value;

    public async Task<HttpClient> ClientAsync(CookieContainer? cookies = null) =>
        new(new HttpClientHandler { CookieContainer = cookies ?? new(), AllowAutoRedirect = false, UseProxy = false })
        {
            BaseAddress = await _address.Task.WaitAsync(TimeSpan.FromMinutes(2)),
        };

    public async Task<HttpClient> SignInAsync(string user, CookieContainer? cookies = null)
    {
        HttpClient client = await ClientAsync(cookies);
        using var form = new FormUrlEncodedContent([new("user", user), new("__RequestVerificationToken", TokenIn(await client.GetStringAsync("/session")))]);
        Assert.Equal(HttpStatusCode.Redirect, (await client.PostAsync("/session", form)).StatusCode);
        return client;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    [GeneratedRegex("__RequestVerificationToken[^>]*value=\"([^\"]+)")]
    private static partial Regex Token();
}

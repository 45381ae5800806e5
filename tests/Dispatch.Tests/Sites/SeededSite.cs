using Microsoft.AspNetCore.Builder;
using Microsoft.Data.Sqlite;

[assembly: AssemblyFixture(typeof(Dispatch.Tests.SeededSite))]

namespace Dispatch.Tests;

/// <summary>The sample inside the test process, for tests that need its services or its seed exactly. They change nothing.</summary>
public sealed class SeededSite : IAsyncLifetime
{
    private readonly Store _store = new(Provider.Sqlite);
    private WebApplication _app = null!;

    public IServiceProvider Services => _app.Services;

    public Task<DispatchClient> SignInAsync(string user, string? profile = null) => DispatchClient.SignInAsync(new(_app.Urls.Single()), user, profile);

    public async ValueTask InitializeAsync()
    {
        _app = await Website.CreateAsync([.. _store.Arguments, "--urls", "http://127.0.0.1:0", "--RunJobs", "false", "--Logging:LogLevel:Microsoft.Hosting.Lifetime", "None"]);
        await _app.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        SqliteConnection.ClearAllPools();
        _store.Dispose();
    }
}

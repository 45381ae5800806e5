using Microsoft.AspNetCore.DataProtection;

namespace Behalf.Manual.Tests;

/// <summary>A web app on loopback with a folder of its own, for the code that the manual shows.</summary>
public abstract class ManualTest : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-manual-").FullName;

    protected HttpClient Client { get; } = new(new HttpClientHandler { UseProxy = false, AllowAutoRedirect = false });

    protected string Database => $"Data Source={PathOf("app.db")};Pooling=False";

    public void Dispose()
    {
        Client.Dispose();
        Directory.Delete(_folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static WebApplicationBuilder CreateBuilder()
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider();
        return builder;
    }

    protected string PathOf(string file) => Path.Combine(_folder, file);

    protected async Task StartAsync<TDb>(WebApplication app, params object[] rows)
        where TDb : DbContext
    {
        using (Current.AsSystem("seed"))
        {
            await using AsyncServiceScope scope = app.Services.CreateAsyncScope();
            TDb db = scope.ServiceProvider.GetRequiredService<TDb>();
            await db.Database.EnsureCreatedAsync();
            db.AddRange(rows);
            await db.SaveChangesAsync();
        }

        await app.StartAsync();
        Client.BaseAddress = new(app.Urls.Single());
    }
}

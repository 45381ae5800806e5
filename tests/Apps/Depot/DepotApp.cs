using System.Collections.Concurrent;
using System.Security.Claims;
using System.Text.Json.Serialization;
using Behalf.TestSupport;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.TestApps.Depot;

/// <summary>One running app for each database. Tests share them, and keep apart by each having a firm of its own.</summary>
public class DepotApps : IAsyncDisposable
{
    private readonly Action<IMvcBuilder>? _configure;
    private readonly ConcurrentDictionary<bool, Lazy<Task<DepotApp>>> _apps = new();

    public DepotApps()
    {
    }

    protected DepotApps(Action<IMvcBuilder> configure) => _configure = configure;

    public Task<DepotApp> GetAsync(bool postgres) => _apps.GetOrAdd(postgres, _ => new(() => DepotApp.StartAsync(postgres, _configure))).Value;

    public async ValueTask DisposeAsync()
    {
        foreach (Lazy<Task<DepotApp>> app in _apps.Values)
        {
            await (await app.Value).DisposeAsync();
        }

        GC.SuppressFinalize(this);
    }
}

public sealed class DepotApp : IAsyncDisposable
{
    /// <summary>Cultures that differ in separators, signs, clocks, calendars and direction.</summary>
    public static readonly string[] Cultures = ["en", "de", "en-GB", "fr-FR", "de-CH", "sv-SE", "fi-FI", "ko-KR", "th-TH", "ar-SA", "fa-IR"];

    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-").FullName;
    private WebApplication _app = null!;

    public IServiceProvider Services => _app.Services;

    public Uri Address => new(_app.Urls.Single());

    /// <summary>Each query, with the user for whom it ran.</summary>
    public ConcurrentQueue<(string? User, string Sql)> Commands { get; } = [];

    public ConcurrentQueue<Exception> Failures { get; } = [];

    public static async Task<DepotApp> StartAsync(bool postgres, Action<IMvcBuilder>? configure = null, string environment = "Production")
    {
        var depot = new DepotApp();
        try
        {
            await depot.RunAsync(postgres ? PostgresServer.Shared.CreateDatabase() : null, configure, environment);
            return depot;
        }
        catch
        {
            await depot.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        Directory.Delete(_folder, recursive: true);
    }

    public T AsSystem<T>(Func<DepotDb, T> work)
    {
        using IDisposable system = Current.AsSystem("test");
        using IServiceScope scope = Services.CreateScope();
        return work(scope.ServiceProvider.GetRequiredService<DepotDb>());
    }

    private async Task RunAsync(string? postgres, Action<IMvcBuilder>? configure, string environment)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { ApplicationName = typeof(DepotApp).Assembly.GetName().Name, EnvironmentName = environment });
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        builder.Services.AddBehalf<Member>().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<DeliveryPolicy>().AddPolicy<SecretDeliveryPolicy>().AddPolicy<NotePolicy>().AddPolicy<SettingsPolicy>()
            .AddPolicy<ComplaintPolicy>().AddPolicy<VanPolicy>().AddPolicy<MemoPolicy>().AddPolicy<SpecimenPolicy>()
            .AddPolicy<ProjectPolicy>().AddPolicy<TagPolicy>().AddPolicy<StagePolicy>().AddPolicy<ChorePolicy>()
            .ConfigureResponses(responses => responses.Omit<Delivery>(d => d.Driver).Add<Delivery>("level", d => "app"))
            .TrustOrigins("https://app.example.com");
        builder.Services.AddDbContext<DepotDb>((services, options) =>
            (postgres is null ? options.UseSqlite($"Data Source={Path.Combine(_folder, "depot.db")};Pooling=False") : options.UseNpgsql(
                postgres, server => server.EnableRetryOnFailure()))
            .UseBehalf(services)
            .ConfigureWarnings(warnings => warnings.Ignore(CoreEventId.ManyServiceProvidersCreatedWarning))
            .LogTo(sql => Commands.Enqueue((Current.Key?.User, sql)), [RelationalEventId.CommandExecuted]));
        builder.Services.AddSingleton<RoutePlanner>().AddSingleton<Barriers>().AddOpenApi();
        builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider().PersistKeysToFileSystem(new(_folder));
        builder.Services.AddAuthentication().AddCookie(cookie => cookie.Events.OnRedirectToLogin = _ => Task.CompletedTask);
        IMvcBuilder mvc = builder.Services.AddControllersWithViews().AddXmlSerializerFormatters()
            .AddJsonOptions(json => json.JsonSerializerOptions.ReferenceHandler = ReferenceHandler.IgnoreCycles);
        builder.Services.AddRazorPages();
        configure?.Invoke(mvc);

        _app = builder.Build();
        _app.Use(RecordFailuresAsync);
        _app.UseRequestLocalization(Cultures);
        _app.UseAuthentication();
        _app.UseBehalf();
        _app.UseAuthorization();
        _app.MapControllers();
        _app.MapRazorPages();
        DeliveryList.Map(_app);
        _app.MapOpenApi().AllowAnonymous();
        _app.MapGet("/sign-in/{user}", (HttpContext http, string user) =>
            http.SignInAsync(new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, user)], "test")))).AllowAnonymous();
        _app.MapGet("/token", (HttpContext http, IAntiforgery antiforgery) => antiforgery.GetAndStoreTokens(http).RequestToken).AllowAnonymous();
        _app.MapGet("/minimal/{cost}", (decimal cost) => new Delivery { Destination = "Hull", Cost = cost }).RequireAuthorization();
        _app.MapPost("/minimal", () => Results.NoContent()).RequireAuthorization();
        Exits.Map(_app);
        await _app.StartAsync();
        AsSystem(db => db.Database.EnsureCreated());
    }

    private async Task RecordFailuresAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
        }
        catch (Exception failure) when (!http.Response.HasStarted)
        {
            Failures.Enqueue(failure);
            http.Response.StatusCode = StatusCodes.Status500InternalServerError;
            await http.Response.WriteAsync(failure.ToString());
        }
    }
}

using System.Security.Claims;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Mvc.ApplicationParts;
using Microsoft.AspNetCore.Mvc.Controllers;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests;

/// <summary>The tutorial's app on loopback, with the context and the controllers of one recipe.</summary>
public abstract class RecipeTest<TDb> : IAsyncLifetime
    where TDb : DbContext
{
    private readonly string _folder = Directory.CreateTempSubdirectory("behalf-recipe-").FullName;
    private readonly List<Browser> _browsers = [];
    private WebApplication _app = null!;

    protected Browser Writer { get; private set; } = null!;

    protected Browser Stranger { get; private set; } = null!;

    protected Browser Editor { get; private set; } = null!;

    protected Browser Visitor { get; private set; } = null!;

    protected virtual object[] Seed => [];

    public async ValueTask InitializeAsync()
    {
        _app = Build();
        using (Current.AsSystem("seed"))
        {
            await using AsyncServiceScope scope = _app.Services.CreateAsyncScope();
            TDb db = scope.ServiceProvider.GetRequiredService<TDb>();
            await db.Database.EnsureCreatedAsync();
            db.AddRange(Seed);
            await db.SaveChangesAsync();
        }

        await _app.StartAsync();
        Writer = await SignInAsync("writer");
        Stranger = await SignInAsync("stranger");
        Editor = await SignInAsync("editor");
        Visitor = OpenBrowser();
    }

    public async ValueTask DisposeAsync()
    {
        _browsers.ForEach(browser => browser.Dispose());
        await _app.DisposeAsync();
        Directory.Delete(_folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected abstract void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf);

    protected virtual void UseFirst(WebApplication app)
    {
    }

    protected virtual void Map(WebApplication app) => app.MapControllers();

    /// <summary>Reads the rows as they are stored, past every rule.</summary>
    protected List<T> Stored<T>(Func<TDb, IQueryable<T>> query)
    {
        using IDisposable system = Current.AsSystem("test");
        using IServiceScope scope = _app.Services.CreateScope();
        return [.. query(scope.ServiceProvider.GetRequiredService<TDb>())];
    }

    private WebApplication Build()
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(
            new WebApplicationOptions { ApplicationName = typeof(TDb).Assembly.GetName().Name });
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider();
        builder.Services.AddAuthentication().AddCookie();
        builder.Services.AddControllersWithViews()
            .ConfigureApplicationPartManager(parts => parts.FeatureProviders.Add(new OwnControllers()));
        builder.Services.AddDbContext<TDb>((services, db) =>
            db.UseSqlite($"Data Source={Path.Combine(_folder, "app.db")};Pooling=False").UseBehalf(services));
        Register(builder, builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>());

        WebApplication app = builder.Build();
        UseFirst(app);
        app.UseAuthentication();
        app.UseBehalf();
        app.UseAuthorization();
        app.MapGet("/sign-in/{user}", (string user) =>
            Results.SignIn(new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, user)], "test")))).AllowAnonymous();
        Map(app);
        return app;
    }

    private Browser OpenBrowser()
    {
        _browsers.Add(new(new(_app.Urls.Single())));
        return _browsers[^1];
    }

    private async Task<Browser> SignInAsync(string user)
    {
        Browser browser = OpenBrowser();
        (await browser.GetAsync($"/sign-in/{user}")).Is(OK);
        return browser;
    }

    private sealed class OwnControllers : IApplicationFeatureProvider<ControllerFeature>
    {
        public void PopulateFeature(IEnumerable<ApplicationPart> parts, ControllerFeature feature) =>
            feature.Controllers.Where(controller => controller.Namespace != typeof(TDb).Namespace)
                .ToList()
                .ForEach(controller => feature.Controllers.Remove(controller));
    }
}

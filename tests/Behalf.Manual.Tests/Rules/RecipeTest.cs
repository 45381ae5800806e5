using System.Security.Claims;

namespace Behalf.Manual.Tests.Rules;

/// <summary>One recipe's app on SQLite, with a browser for each user.</summary>
public abstract class RecipeTest<TDb> : ManualTest, IAsyncLifetime
    where TDb : DbContext
{
    private readonly Dictionary<string, HttpClient> _browsers = [];

    protected WebApplication App { get; private set; } = null!;

    protected abstract object[] Rows { get; }

    public async ValueTask InitializeAsync()
    {
        WebApplicationBuilder builder = CreateBuilder();
        builder.Services.AddAuthorization().AddAuthentication().AddCookie(cookie =>
            cookie.Events.OnRedirectToLogin = login => Results.Unauthorized().ExecuteAsync(login.HttpContext));
        AddDatabase(builder);
        Register(builder);

        App = builder.Build();
        App.UseAuthentication().UseBehalf().UseAuthorization();
        App.MapGet("/test-sign-in/{user}", (string user) => Results.SignIn(PrincipalOf(user))).AllowAnonymous();
        Map(App);
        await SeedAndStartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (HttpClient browser in _browsers.Values)
        {
            browser.Dispose();
        }

        await App.DisposeAsync();
        Dispose();
        GC.SuppressFinalize(this);
    }

    protected abstract void Register(WebApplicationBuilder builder);

    protected virtual void Map(WebApplication app)
    {
    }

    protected virtual void AddDatabase(WebApplicationBuilder builder) =>
        builder.Services.AddDbContext<TDb>((services, options) => options.UseSqlite(Database).UseBehalf(services));

    protected virtual Task SeedAndStartAsync() => StartAsync<TDb>(App, Rows);

    /// <summary>
    /// Sends a request such as "GET /notes", and gives the status and the body. A user whose name begins with "visitor"
    /// is not signed in, and "clerk@north" has the tenant claim "north".
    /// </summary>
    protected async Task<string> SendAsync(string user, string request, object? json = null)
    {
        if (!_browsers.TryGetValue(user, out HttpClient? browser))
        {
            browser = _browsers[user] = new(new HttpClientHandler { UseProxy = false, AllowAutoRedirect = false });
            browser.BaseAddress = new(App.Urls.Single());
            if (!user.StartsWith("visitor", StringComparison.Ordinal))
            {
                await browser.GetStringAsync($"/test-sign-in/{user}");
            }
        }

        string[] parts = request.Split(' ');
        using var message = new HttpRequestMessage(new(parts[0]), parts[1]);
        message.Content = json is null ? null : JsonContent.Create(json);
        using HttpResponseMessage response = await browser.SendAsync(message);
        return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}".TrimEnd();
    }

    /// <summary>The actor that the recipe's resolver gives for a user.</summary>
    protected async Task<TActor> ResolveAsync<TActor>(string user)
        where TActor : class, IActor
    {
        using IDisposable system = Current.AsSystem("test");
        await using AsyncServiceScope scope = App.Services.CreateAsyncScope();
        return (await scope.ServiceProvider.GetRequiredService<IActorResolver<TActor>>()
            .ResolveAsync(new(user), default))!;
    }

    /// <summary>Queries in a new context. A null actor is a visitor.</summary>
    protected async Task<T> ReadAsync<T>(IActor? actor, Func<TDb, Task<T>> query)
    {
        using IDisposable acting = actor is null ? Current.AsAnonymous() : Current.As(actor);
        await using AsyncServiceScope scope = App.Services.CreateAsyncScope();
        return await query(scope.ServiceProvider.GetRequiredService<TDb>());
    }

    protected Task SaveAsync(IActor? actor, Func<TDb, Task> change) => ReadAsync(actor, async db =>
    {
        await change(db);
        return await db.SaveChangesAsync();
    });

    protected Task<AccessDeniedException> RefusedAsync(IActor? actor, Func<TDb, Task> change) =>
        Assert.ThrowsAsync<AccessDeniedException>(() => SaveAsync(actor, change));

    private static ClaimsPrincipal PrincipalOf(string user) => new(new ClaimsIdentity(
        user.Split('@') is [string name, string tenant]
            ? [new(ClaimTypes.NameIdentifier, name), new("tenant", tenant)]
            : [new(ClaimTypes.NameIdentifier, user)],
        "test"));
}

using System.Collections.Concurrent;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.DataProtection;

namespace Behalf.Libraries.Tests.Trips;

/// <summary>
/// A web app on loopback, for one test. The driver has trips 1 and 2, of which 2 is over. Trips 3 and 4 are another's,
/// and the app's query filter leaves out 4. Each value that is hidden from drivers begins with 987.
/// </summary>
public sealed class TripApp : IAsyncDisposable
{
    private readonly TestStore _store = new();
    private readonly ConcurrentBag<HttpClient> _clients = [];
    private WebApplication? _app;

    public TripApp(bool strict = true)
    {
        Builder.Logging.ClearProviders();
        Builder.WebHost.UseUrls("http://127.0.0.1:0");
        Builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider();
        Builder.Services.AddAuthorization().AddAuthentication("User")
            .AddScheme<AuthenticationSchemeOptions, HeaderSignIn>("User", null)
            .AddScheme<AuthenticationSchemeOptions, HeaderSignIn>("Partner", null);
        Behalf = Builder.Services.AddSingleton(Lookups).AddBehalf<Member>()
            .AddWeb().AddResolver<Resolver>().AddPolicy<TripPolicy>();
        if (strict)
        {
            Behalf.Strict();
        }
    }

    public WebApplicationBuilder Builder { get; } =
        WebApplication.CreateBuilder(new WebApplicationOptions { EnvironmentName = Environments.Production });

    public BehalfBuilder<Member> Behalf { get; }

    /// <summary>The keys that the resolver was asked for.</summary>
    public ConcurrentQueue<ActorKey> Lookups { get; } = [];

    public string ConnectionString => _store.ConnectionString;

    public IServiceProvider Services => _app!.Services;

    public Uri Url => new(_app!.Urls.Single());

    public void AddContext(Action<IServiceProvider, DbContextOptionsBuilder> afterProvider) =>
        Builder.Services.AddDbContext<TripDb>((services, options) => afterProvider(services, _store.Use(options)));

    public async Task StartAsync(Action<WebApplication>? map = null)
    {
        if (!Builder.Services.Any(service => service.ServiceType == typeof(TripDb)))
        {
            AddContext((services, options) => options.UseBehalf(services));
        }

        _app = Builder.Build();
        _app.UseAuthentication();
        _app.UseBehalf();
        _app.UseAuthorization();
        map?.Invoke(_app);
        await _app.StartAsync();

        using IDisposable system = Current.AsSystem("seed");
        await RunAsync(async db =>
        {
            await db.Database.EnsureCreatedAsync();
            db.AddRange(
                new Trip { Id = 1, DriverId = 1, Cost = 987.5, Toll = 9871 },
                new Trip { Id = 2, DriverId = 1, Cost = 987.25, Toll = 9872, IsOver = true },
                new Trip { Id = 3, DriverId = 2, Cost = 987.75, Toll = 9873 },
                new Trip { Id = 4, DriverId = 2, IsArchived = true });
            return await db.SaveChangesAsync();
        });
    }

    public async Task<T> RunAsync<T>(Func<TripDb, Task<T>> work)
    {
        await using AsyncServiceScope scope = Services.CreateAsyncScope();
        return await work(scope.ServiceProvider.GetRequiredService<TripDb>());
    }

    public async Task<T> AsAsync<T>(Member member, Func<TripDb, Task<T>> work)
    {
        using IDisposable actor = Current.As(member);
        return await RunAsync(work);
    }

    /// <summary>The trips on which <see cref="TripDb.WriteNoteAsync"/> has left its note.</summary>
    public Task<int[]> NotedAsync() => AsAsync(
        Member.Dispatcher, db => db.Trips.Where(trip => trip.Note != "").Select(trip => trip.Id).ToArrayAsync());

    public HttpClient ClientOf(Member member) => ClientWith($"sub={member.Key.User}");

    public HttpClient ClientWith(string? claim, string scheme = "User")
    {
        var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Url };
        _clients.Add(client);
        if (claim is not null)
        {
            client.DefaultRequestHeaders.Add($"X-{scheme}", claim);
        }

        return client;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (HttpClient client in _clients)
        {
            client.Dispose();
        }

        if (_app is not null)
        {
            await _app.DisposeAsync();
        }

        _store.Dispose();
    }

    private sealed class Resolver(ConcurrentQueue<ActorKey> lookups) : IActorResolver<Member>
    {
        public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
        {
            lookups.Enqueue(key);
            return new(key.User switch
            {
                "driver" => Member.Driver,
                "dispatcher" => Member.Dispatcher,
                "client:planner" => Member.Dispatcher with { Key = key },
                _ => null,
            });
        }
    }
}

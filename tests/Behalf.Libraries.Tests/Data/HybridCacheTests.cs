using System.Text.Json;
using Microsoft.Extensions.Caching.Hybrid;

namespace Behalf.Libraries.Tests.Data;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class HybridCacheTests : IAsyncLifetime
{
    private readonly TripApp _app = new();
    private readonly CancellationTokenSource _request = new();

    public async ValueTask InitializeAsync()
    {
        _app.Builder.Services.AddSingleton<TripCache>().AddHybridCache();
        await _app.StartAsync();
    }

    public ValueTask DisposeAsync()
    {
        _request.Dispose();
        return _app.DisposeAsync();
    }

    [Fact]
    public async Task With_a_token_that_can_be_cancelled_the_factory_runs_as_nobody() =>
        await Assert.ThrowsAsync<NoActorException>(() => CountUnderOneKeyAsync(Member.Driver, _request.Token));

    [Fact]
    public async Task A_key_that_names_no_user_gives_one_users_answer_to_the_next()
    {
        Assert.Equal(3, await CountUnderOneKeyAsync(Member.Dispatcher, CancellationToken.None));
        Assert.Equal(3, await CountUnderOneKeyAsync(Member.Driver, CancellationToken.None));
    }

    [Fact]
    public async Task With_glue_each_user_has_an_entry_of_their_own()
    {
        TripCache cache = _app.Services.GetRequiredService<TripCache>();
        Task<int> CountAsync(Member member) => _app.AsAsync(member, _ => cache.CountAsync(_request.Token).AsTask());

        Assert.Equal((3, 2), (await CountAsync(Member.Dispatcher), await CountAsync(Member.Driver)));
        await _app.AsAsync(Member.Dispatcher, db => db.Trips.ExecuteDeleteAsync());
        Assert.Equal((3, 2), (await CountAsync(Member.Dispatcher), await CountAsync(Member.Driver)));

        // Visitors and system have no key, and must not share an entry.
        using IDisposable system = Current.AsSystem("report");
        await Assert.ThrowsAnyAsync<InvalidOperationException>(() => cache.CountAsync(_request.Token).AsTask());
    }

    private async Task<int> CountUnderOneKeyAsync(Member member, CancellationToken ct)
    {
        using IDisposable actor = Current.As(member);
        return await _app.Services.GetRequiredService<HybridCache>().GetOrCreateAsync(
            "trips", async token => await _app.RunAsync(db => db.Trips.CountAsync(token)), cancellationToken: ct);
    }

    // begin-snippet: works-hybrid-cache
    public sealed class TripCache(HybridCache cache, IServiceScopeFactory scopes)
    {
        public ValueTask<int> CountAsync(CancellationToken ct)
        {
            string key = $"trip-count:{JsonSerializer.Serialize(Current.Actor<Member>().Key)}";
            ActorSnapshot caller = Current.Capture();
            return cache.GetOrCreateAsync(key, async token =>
            {
                using IDisposable actor = caller.Enter();

                // The factory can outlive the request, so it needs a context of its own.
                await using AsyncServiceScope scope = scopes.CreateAsyncScope();
                return await scope.ServiceProvider.GetRequiredService<TripDb>().Trips.CountAsync(token);
            }, cancellationToken: ct);
        }
    }
    // end-snippet
}

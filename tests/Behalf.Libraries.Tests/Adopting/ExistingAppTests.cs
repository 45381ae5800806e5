using System.Net;
using System.Security.Claims;
using Microsoft.AspNetCore.Authorization;

namespace Behalf.Libraries.Tests.Adopting;

/// <summary>What the framework did for an app before, and does differently once Behalf is on.</summary>
[OnDatabases(TestDatabase.Sqlite)]
public sealed class ExistingAppTests : IAsyncDisposable
{
    private readonly TripApp _app = new(strict: false);

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    [Fact]
    public async Task A_token_with_no_id_claim_fails_even_on_a_public_endpoint()
    {
        _app.Behalf.AllowUndeclaredEndpoints();
        await _app.StartAsync(web => web.MapGet("/", Who).AllowAnonymous());

        Assert.Equal("Anonymous", await _app.ClientWith(null).GetStringAsync("/"));
        Assert.Equal(HttpStatusCode.InternalServerError, await StatusAsync(_app.ClientWith("client_id=planner")));
    }

    [Fact]
    public async Task MapClaims_gives_such_a_token_a_key()
    {
        BehalfBuilder<Member> behalf = _app.Behalf;
        // begin-snippet: adopt-client-token
        behalf.MapClaims(user =>
        {
            if ((user.FindFirstValue(ClaimTypes.NameIdentifier) ?? user.FindFirstValue("sub")) is { } id)
            {
                return new ActorKey(id);
            }

            return user.FindFirstValue("client_id") is { } client ? new ActorKey($"client:{client}") : null;
        });
        // end-snippet
        await _app.StartAsync(web => web.MapGet("/", Who).AllowAnonymous());

        Assert.Equal("client:planner", await _app.ClientWith("client_id=planner").GetStringAsync("/"));
        Assert.Equal("driver", await _app.ClientOf(Member.Driver).GetStringAsync("/"));
        Assert.Equal("Anonymous", await _app.ClientWith("scope=trips").GetStringAsync("/"));
    }

    [Fact]
    public async Task The_callers_of_every_scheme_go_to_the_one_resolver_and_equal_ids_are_one_actor()
    {
        _app.Behalf.AllowUndeclaredEndpoints();
        await _app.StartAsync(web =>
            web.MapGet("/", Who).RequireAuthorization(new AuthorizeAttribute { AuthenticationSchemes = "Partner" }));

        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(_app.ClientWith("sub=mill", "Partner")));
        Assert.Equal("dispatcher", await _app.ClientWith("sub=dispatcher", "Partner").GetStringAsync("/"));
    }

    [Theory]
    [InlineData(true, HttpStatusCode.OK)]
    [InlineData(false, HttpStatusCode.Forbidden)]
    public async Task A_filter_of_the_apps_own_is_no_declaration(bool allowsUndeclared, HttpStatusCode expected)
    {
        if (allowsUndeclared)
        {
            _app.Behalf.AllowUndeclaredEndpoints();
        }

        await _app.StartAsync(web => web.MapGet("/", Who).AddEndpointFilter((call, next) =>
            call.HttpContext.User.HasClaim("sub", "driver") ? next(call) : new(Results.Unauthorized())));

        Assert.Equal(expected, await StatusAsync(_app.ClientOf(Member.Driver)));
    }

    [Fact]
    public async Task A_user_who_is_set_after_UseBehalf_is_anonymous_to_the_rules()
    {
        await _app.StartAsync(web =>
        {
            web.Use((http, next) =>
            {
                http.User = new(new ClaimsIdentity([new("sub", "dispatcher")], "key"));
                return next(http);
            });
            web.MapGet("/", Who).AllowAnonymous();
        });

        Assert.Equal("Anonymous", await _app.ClientWith(null).GetStringAsync("/"));
    }

    [Fact]
    public async Task A_context_with_an_internal_service_provider_is_refused()
    {
        await _app.StartAsync();
        await using ServiceProvider own = new ServiceCollection().AddEntityFrameworkSqlite().BuildServiceProvider();
        DbContextOptionsBuilder<TripDb> options = TestStore.InMemorySqlite<TripDb>();
        options.UseInternalServiceProvider(own).UseBehalf(_app.Services);

        InvalidOperationException error = Assert.Throws<InvalidOperationException>(() =>
        {
            using var db = new TripDb(options.Options);
            return db.Model;
        });

        Assert.Contains("Remove UseInternalServiceProvider", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(EntityState.Modified)]
    [InlineData(EntityState.Deleted)]
    public async Task A_row_that_was_deleted_meanwhile_is_a_refusal_for_a_user(EntityState state)
    {
        await _app.StartAsync();

        AccessDeniedException refusal = await Assert.ThrowsAsync<AccessDeniedException>(() =>
            _app.AsAsync(Member.Dispatcher, async db =>
            {
                Trip loaded = await db.Trips.SingleAsync(trip => trip.Id == 1);
                await _app.RunAsync(other => other.Trips.ExecuteDeleteAsync());
                loaded.Note = "late";
                db.Entry(loaded).State = state;
                return await db.SaveChangesAsync();
            }));

        Assert.True(refusal.IsHidden);
    }

    [Fact]
    public async Task A_missing_row_is_still_a_conflict_for_system()
    {
        await _app.StartAsync();
        using IDisposable system = Current.AsSystem("import");

        await Assert.ThrowsAsync<DbUpdateConcurrencyException>(() => _app.RunAsync(db => db.WriteNoteAsync(9)));
    }

    [Fact]
    public async Task A_missing_row_is_a_404_unless_the_handler_catches_it()
    {
        await _app.StartAsync(web =>
        {
            web.MapGet("/", (TripDb db) => db.WriteNoteAsync(9)).RequireActor();
            web.MapGet("/caught", (TripDb db) => SaveAsync(db.Remove(new Trip { Id = 9 }).Context)).RequireActor();
        });
        HttpClient dispatcher = _app.ClientOf(Member.Dispatcher);

        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(dispatcher));
        Assert.Equal(HttpStatusCode.Conflict, await StatusAsync(dispatcher, "/caught"));
    }

    private static async Task<IResult> SaveAsync(DbContext db)
    {
        // begin-snippet: adopt-missing-row
        try
        {
            await db.SaveChangesAsync();
        }
        catch (Exception error) when (error is DbUpdateConcurrencyException or AccessDeniedException { IsHidden: true })
        {
            return Results.Conflict("Someone else has changed or deleted this trip.");
        }
        // end-snippet

        return Results.NoContent();
    }

    private static string Who() => Current.Key?.User ?? Current.State.ToString();

    private static async Task<HttpStatusCode> StatusAsync(HttpClient client, string path = "/")
    {
        using HttpResponseMessage response = await client.GetAsync(path);
        return response.StatusCode;
    }
}

using System.Net;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Behalf.TestApps.Notepad;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.AspNetCore.TestHost;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace Behalf.Manual.Tests.Testing;

// begin-snippet: http-tests-sign-in
public sealed class TestSignIn(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logger, UrlEncoder encoder)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logger, encoder)
{
    protected override Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        if (Request.Headers["Test-User"] is not [string user])
        {
            return Task.FromResult(AuthenticateResult.NoResult());
        }

        var identity = new ClaimsIdentity([new Claim(ClaimTypes.NameIdentifier, user)], Scheme.Name);
        return Task.FromResult(AuthenticateResult.Success(new AuthenticationTicket(new(identity), Scheme.Name)));
    }
}
// end-snippet

// begin-snippet: http-tests-app
public sealed class TestApp : WebApplicationFactory<Program>
{
    // A named database in memory, which lasts while this connection is open. Each request opens its own.
    private readonly SqliteConnection _database = new($"Data Source={Guid.NewGuid()};Mode=Memory;Cache=Shared");

    public void Seed(params object[] rows)
    {
        _database.Open();
        using IServiceScope scope = Services.CreateScope();
        using IDisposable system = Current.AsSystem("test data");
        AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
        db.Database.EnsureCreated();
        db.AddRange(rows);
        db.SaveChanges();
    }

    public HttpClient ClientFor(string user)
    {
        HttpClient client = CreateClient();
        client.DefaultRequestHeaders.Add("Test-User", user);
        return client;
    }

    protected override void ConfigureWebHost(IWebHostBuilder builder) => builder.ConfigureTestServices(services =>
    {
        services.AddLogging(logging => logging.ClearProviders());
        services.AddAuthentication("Test").AddScheme<AuthenticationSchemeOptions, TestSignIn>("Test", null);

        services.RemoveAll<IDbContextOptionsConfiguration<AppDb>>();
        services.AddDbContext<AppDb>((sp, options) => options.UseSqlite(_database.ConnectionString).UseBehalf(sp));
    });

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        _database.Dispose();
    }
}
// end-snippet

// begin-snippet: http-tests
public sealed class NoteApiTests : IDisposable
{
    private readonly TestApp _app = new();

    public NoteApiTests() => _app.Seed(
        new User { Id = 1, Subject = "author" },
        new User { Id = 2, Subject = "stranger" },
        new User { Id = 3, Subject = "editor", IsEditor = true },
        new Note { Id = 1, AuthorId = 1, Text = "Mine" });

    [Fact]
    public async Task A_user_lists_their_own_notes_and_a_visitor_must_sign_in()
    {
        Assert.Equal("""["Mine"]""", await _app.ClientFor("author").GetStringAsync("/notes"));
        Assert.Equal("[]", await _app.ClientFor("stranger").GetStringAsync("/notes"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await _app.CreateClient().GetAsync("/notes")).StatusCode);
    }

    [Theory]
    [InlineData("author", HttpStatusCode.OK)]
    [InlineData("editor", HttpStatusCode.Forbidden)]
    [InlineData("stranger", HttpStatusCode.NotFound)]
    [InlineData("unknown", HttpStatusCode.Unauthorized)]
    public async Task Only_the_author_deletes_a_note(string user, HttpStatusCode expected) =>
        Assert.Equal(expected, (await _app.ClientFor(user).DeleteAsync("/notes/1")).StatusCode);

    [Fact]
    public void Every_endpoint_says_who_may_call_it() => EndpointAssert.AllDeclared(_app.Services);

    public void Dispose() => _app.Dispose();
}
// end-snippet

public sealed class ForgottenUseBehalfTests
{
    [Fact]
    public void A_test_host_that_drops_UseBehalf_does_not_start()
    {
        using var app = new WebApplicationFactory<Program>();
        WebApplicationFactory<Program> forgetful = app.WithWebHostBuilder(host => host.ConfigureTestServices(services =>
        {
            services.AddLogging(logging => logging.ClearProviders());
            services.RemoveAll<IDbContextOptionsConfiguration<AppDb>>();
            services.AddDbContext<AppDb>(options => options.UseSqlite("Data Source=:memory:"));
        }));

        Assert.Contains("UseBehalf", Assert.Throws<PolicyException>(() => forgetful.Services).Message);
    }
}

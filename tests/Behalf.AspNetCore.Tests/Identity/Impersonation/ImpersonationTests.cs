using System.Net;
using Behalf.TestApps.Office;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.DataProtection;

namespace Behalf.AspNetCore.Tests;

public sealed class ImpersonationTests : IAsyncLifetime
{
    private const string CookieName = ".Behalf.Impersonation";

    private readonly CookieContainer _cookies = new();
    private Site _site = null!;
    private HttpClient _boss = null!;

    private Cookie? Remembered => _cookies.GetCookies(_site.Url)[CookieName];

    private IDataProtector Protector => _site.Services.GetDataProtector("Behalf.Impersonation");

    public async ValueTask InitializeAsync()
    {
        _site = await Site.StartAsync(
            behalf => behalf.AddProfiles().AddImpersonation(),
            app =>
            {
                app.MapPost("/act-as/{user}", async (HttpContext http, string user) =>
                    await http.TryImpersonateAsync(new ActorKey(user)) ? Results.NoContent() : Results.StatusCode(403))
                    .RequireActor();

                app.MapPost("/be-myself", (HttpContext http) => http.StopImpersonating()).RequireActor();
                app.MapPost("/write", () => Acting.Who).RequireActor();
                app.MapGet("/switch/{to}", async (HttpContext http, string to) => $"{await http.TrySwitchProfileAsync(to)}").RequireActor();
                app.MapGet("/sign-out", (HttpResponse response) => response.HttpContext.SignOutAsync()).AllowAnonymous();
            });
        _boss = await _site.SignInAsync("boss", _cookies);
    }

    public async ValueTask DisposeAsync()
    {
        _boss.Dispose();
        await _site.DisposeAsync();
    }

    [Fact]
    public async Task It_lasts_from_the_next_request_until_it_is_stopped_and_never_nests()
    {
        Assert.Equal(HttpStatusCode.NoContent, await PostAsync(_boss, "/act-as/clerk-a"));
        Assert.Equal("200 clerk-a by boss", await _boss.AskAsync("/who"));
        await PostAsync(_boss, "/act-as/owner");
        await _boss.AskAsync("/switch/south");
        Assert.Equal("200 owner/south by boss", await _boss.AskAsync("/who"));

        await PostAsync(_boss, "/be-myself");

        Assert.Equal("200 boss!", await _boss.AskAsync("/who"));
        Assert.Equal(2, _site.Services.Logged("Impersonation").Length);
    }

    [Theory]
    [InlineData("clerk-a", "clerk-b")]
    [InlineData("boss", "boss")]
    [InlineData("boss", "stranger")]
    [InlineData("boss", "clerk-a%0A")]
    public async Task What_the_resolver_does_not_allow_changes_nothing(string real, string other)
    {
        using HttpClient client = await _site.SignInAsync(real);

        Assert.Equal(HttpStatusCode.Forbidden, await PostAsync(client, $"/act-as/{other}"));

        Assert.Equal($"200 {real}", (await client.AskAsync("/who")).TrimEnd('!'));
        Assert.Single(_site.Services.Logged("Refusal"));
    }

    [Fact]
    public async Task A_resolver_that_drops_the_impersonator_has_not_allowed_it()
    {
        _site.Staff.Answer = key => new(new(key.User), 1);

        Assert.Equal(HttpStatusCode.Forbidden, await PostAsync(_boss, "/act-as/clerk-a"));
    }

    [Fact]
    public async Task A_user_who_is_signed_in_to_a_tenant_acts_only_as_users_of_that_tenant()
    {
        await using Site site = await Site.StartAsync(
            behalf => behalf.AddImpersonation().MapClaims(_ => new("boss", Tenant: "south")),
            app => app.MapGet("/act", async (HttpContext http, string? tenant) => $"{await http.TryImpersonateAsync(new("clerk-a", Tenant: tenant))}")
                .RequireActor());
        using HttpClient boss = await site.SignInAsync("boss");

        Assert.Equal(("200 False", "200 True"), (await boss.AskAsync("/act?tenant=north"), await boss.AskAsync("/act")));
        Assert.Equal("200 clerk-a/south by boss", await boss.AskAsync("/who"));
    }

    [Fact]
    public async Task Once_the_right_is_gone_a_write_is_refused_and_the_user_is_themselves_again()
    {
        await PostAsync(_boss, "/act-as/clerk-a");
        _site.Staff.Demote(Member.Boss);

        Assert.Equal(HttpStatusCode.Forbidden, await PostAsync(_boss, "/write"));
        Assert.Equal("200 boss", await _boss.AskAsync("/who"));
    }

    [Fact]
    public async Task The_cookie_is_of_no_use_to_another_user_or_after_signing_out()
    {
        await PostAsync(_boss, "/act-as/clerk-a");
        var stolen = new CookieContainer();
        using HttpClient thief = await _site.SignInAsync("clerk-b", stolen);
        stolen.Add(_site.Url, new Cookie(CookieName, Remembered!.Value));
        Assert.Equal("200 clerk-b", await thief.AskAsync("/who"));

        await _boss.AskAsync("/sign-out");
        await _boss.AskAsync("/sign-in/boss");

        Assert.Equal("200 boss!", await _boss.AskAsync("/who"));
    }

    [Fact]
    public async Task The_cookie_is_written_in_version_1_hidden_from_scripts_and_read_whatever_else_it_holds()
    {
        string stored = Fixture.Read("impersonation-cookie-v1.json");
        await PostAsync(_boss, "/act-as/clerk-a");
        Assert.Equal((stored, true), (Protector.Unprotect(Remembered!.Value), Remembered.HttpOnly));

        _cookies.Add(_site.Url, new Cookie(CookieName, Protector.Protect(stored[..^1] + ""","later":[1]}""")));

        Assert.Equal("200 clerk-a by boss", await _boss.AskAsync("/who"));
    }

    private static async Task<HttpStatusCode> PostAsync(HttpClient client, string path)
    {
        using HttpResponseMessage response = await client.PostAsync(path, null);
        return response.StatusCode;
    }
}

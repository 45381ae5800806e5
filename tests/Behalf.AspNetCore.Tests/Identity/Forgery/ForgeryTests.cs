using System.Net;
using Behalf.TestApps.Depot;
using static System.Net.HttpStatusCode;

namespace Behalf.AspNetCore.Tests;

public sealed class ForgeryTests(DepotApps apps) : DepotTest(apps)
{
    [Theory]
    [InlineData(Forbidden, "Sec-Fetch-Site: cross-site")]
    [InlineData(Forbidden, "Sec-Fetch-Site: same-site")]
    [InlineData(Forbidden, "Origin: https://elsewhere.example")]
    [InlineData(Forbidden, "Origin: http://127.0.0.1:1")]
    [InlineData(Forbidden, "Origin: null")]
    [InlineData(Forbidden, "Sec-Fetch-Site: cross-site", "Authorization: Basic eDp5")]
    [InlineData(Forbidden, "Sec-Fetch-Site: cross-site", "Authorization: Token x")]
    [InlineData(NoContent)]
    [InlineData(NoContent, "Origin: {self}")]
    [InlineData(NoContent, "Sec-Fetch-Site: same-origin", "Origin: https://name-at-the-proxy.example")]
    [InlineData(NoContent, "Sec-Fetch-Site: cross-site", "Origin: https://app.example.com")]
    [InlineData(NoContent, "Sec-Fetch-Site: cross-site", "Authorization: Bearer x")]
    public async Task A_json_write_with_a_cookie_is_refused_from_another_site(HttpStatusCode status, params string[] headers)
    {
        int id = AddOne();
        headers = [.. headers.Select(header => header.Replace("{self}", App.Address.GetLeftPart(UriPartial.Authority), StringComparison.Ordinal))];

        (await Dispatcher.PatchAsync($"/deliveries/{id}", """{ "destination": "York" }""", headers)).Is(status);
        (await Dispatcher.PostAsync("/minimal", "{}", headers)).Is(status);

        Assert.Equal(status == NoContent ? "York" : "Hull", Stored(id).Destination);
    }

    [Fact]
    public async Task A_read_from_another_site_is_allowed() => (await Dispatcher.GetAsync("/deliveries", "Sec-Fetch-Site: cross-site")).Is(OK);

    [Fact]
    public async Task A_form_needs_its_users_token()
    {
        int id = AddOne();
        string others = (await Driver.GetAsync("/token")).Text;

        (await Dispatcher.SendAsync("POST", $"/deliveries/{id}", Client.Form("Destination=York"))).Is(BadRequest);
        (await Dispatcher.SendAsync("POST", $"/deliveries/{id}/delete", Client.Form($"__RequestVerificationToken={others}"))).Is(BadRequest);
        (await Dispatcher.SendAsync("POST", "/plain/form", Client.Form(""))).Is(BadRequest);
        (await (await ClientAsync(null)).SendAsync("POST", "/complaints", Client.Form("Text=x"))).Is(BadRequest);
        Assert.Equal("Hull", Stored(id).Destination);

        string? own = (await Dispatcher.GetAsync($"/deliveries/{id}/edit", Client.Html)).Input("__RequestVerificationToken");
        (await Dispatcher.SendAsync("POST", "/plain/form", Client.Form($"__RequestVerificationToken={own}"))).Is(NoContent);
    }

    [Fact]
    public async Task An_action_can_opt_out() => (await Dispatcher.SendAsync("POST", "/plain/hook", Client.Form(""), "Sec-Fetch-Site: cross-site")).Is(NoContent);

    [Theory]
    [InlineData("example.com")]
    [InlineData("*")]
    [InlineData("https://example.com/app")]
    public void Only_an_origin_can_be_trusted(string origin) =>
        Assert.Throws<ArgumentException>(() => new ServiceCollection().AddBehalf<Member>().TrustOrigins(origin));
}

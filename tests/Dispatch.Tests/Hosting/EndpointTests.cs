namespace Dispatch.Tests;

public sealed class EndpointTests(SeededSite site, SharedSites sites)
{
    [Fact]
    public void Every_endpoint_declares_its_access_and_few_are_open_to_anyone()
    {
        EndpointAssert.AllDeclared(site.Services);

        Assert.Equal(
            ["/", "/error", "/session", "/session/delete", "/track/{id}"],
            site.Services.ListEndpoints().Where(endpoint => endpoint.Needs.Contains("anyone")).Select(endpoint => endpoint.Route).Distinct().Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("/deliveries")]
    [InlineData("/deliveries/1")]
    [InlineData("/deliveries/1/history")]
    [InlineData("/deliveries/1/notes")]
    [InlineData("/notes")]
    [InlineData("/settings")]
    [InlineData("/jobs")]
    [InlineData("/openapi/v1.json")]
    public async Task A_visitor_is_asked_to_sign_in(string path)
    {
        DispatchClient visitor = await sites.VisitAsync();

        await visitor.GetAsync(path).ExpectAsync(HttpStatusCode.Unauthorized);
        Assert.Equal($"/session?returnUrl={Uri.EscapeDataString(path)}", (await visitor.GetAsAsync(path, "text/html").ExpectAsync(HttpStatusCode.Redirect)).Headers.Location?.OriginalString);
    }

    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Only_an_owner_sees_the_dashboard_and_cannot_change_jobs_there(Provider provider)
    {
        DispatchClient dispatcher = await sites.SignInAsync("dispatcher-north", provider);
        DispatchClient owner = await sites.SignInAsync("owner-both", provider);
        await dispatcher.CreatePlannedAsync();

        await dispatcher.GetAsync("/jobs").ExpectAsync(HttpStatusCode.Forbidden);
        Assert.Contains("DeliveryJobs.LookUpAddress", await owner.PageAsync("/jobs/jobs/details/1"));
        Assert.DoesNotContain("Test Street", await owner.PageAsync("/jobs/jobs/details/1"));
        Assert.DoesNotContain("/jobs/jobs/actions/requeue", await owner.PageAsync("/jobs/jobs/details/1"));
    }

    [Fact]
    public async Task The_OpenAPI_document_has_the_resources()
    {
        using DispatchClient client = await site.SignInAsync("dispatcher-north");
        JsonObject paths = (await client.JsonAsync("/openapi/v1.json"))["paths"]!.AsObject();

        Assert.NotNull(paths["/deliveries/{id}"]?["patch"]?["requestBody"]);
        Assert.NotNull(paths["/deliveries/{deliveryId}/notes"]?["post"]);
        Assert.NotNull(paths["/deliveries/{id}/complete"]?["post"]?["responses"]?["204"]);
        Assert.False(paths.ContainsKey("/track"));
    }

    [Fact]
    public async Task A_visitor_gets_every_asset_from_the_site_itself()
    {
        DispatchClient visitor = await sites.VisitAsync();
        string[] assets = [.. (await visitor.DocumentAsync("/session")).QuerySelectorAll("link, script, img").Select(tag => tag.GetAttribute("href") ?? tag.GetAttribute("src")!)];

        Assert.NotEmpty(assets);
        Assert.All(assets, asset => Assert.Matches("^/[a-z]", asset));
        await Assert.AllAsync(assets, asset => visitor.GetAsync(asset).ExpectAsync(HttpStatusCode.OK));
    }
}

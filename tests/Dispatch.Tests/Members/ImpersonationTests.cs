namespace Dispatch.Tests;

public sealed class ImpersonationTests(SharedSites sites)
{
    [Fact]
    public async Task An_owner_acts_as_a_driver_under_a_banner_and_the_timeline_has_both_names()
    {
        using DispatchClient owner = await SignInAsync("owner-both");
        string path = await owner.CreatePlannedAsync();

        await ActAsAsync(owner, "driver-north").ExpectAsync(HttpStatusCode.Redirect);
        await owner.RedirectAsync(path, "2 Other Street, Hull");

        Assert.Null((await owner.PlannedAsync(path))["cost"]);
        Assert.Equal(["You are owner-both, acting as driver-north."], (await owner.DocumentAsync(path)).Texts(".impersonation p"));
        await owner.SubmitAsync(path, "/impersonation/delete").ExpectAsync(HttpStatusCode.Redirect);
        Assert.Empty((await owner.DocumentAsync(path)).Texts(".impersonation"));
        JsonNode costing = (await owner.ItemsAsync($"{path}/history"))[0];
        Assert.Equal(("driver-north", "owner-both"), ((string?)costing["actor"]!["user"], (string?)costing["actor"]!["impersonator"]));
        Assert.Contains((await owner.DocumentAsync($"{path}/history")).Texts("main li"), entry => entry.Contains("driver-north") && entry.Contains("owner-both"));
    }

    [Theory]
    [InlineData("owner-both", "dispatcher-north")]
    [InlineData("owner-both", "dispatcher-south")]
    [InlineData("dispatcher-north", "driver-north")]
    public async Task Nobody_else_is_impersonated_and_only_by_an_owner(string real, string other)
    {
        using DispatchClient client = await SignInAsync(real);

        await ActAsAsync(client, other).ExpectAsync(HttpStatusCode.Forbidden);
    }

    private static Task<HttpResponseMessage> ActAsAsync(DispatchClient client, string user) =>
        client.SubmitAsync("/settings", "/impersonation", ("user", user));

    // A client of its own, since impersonating would change a shared one for other tests.
    private async Task<DispatchClient> SignInAsync(string user) =>
        await DispatchClient.SignInAsync((await sites.VisitAsync()).BaseAddress!, user);
}

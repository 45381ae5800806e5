namespace Dispatch.Tests;

public sealed class TrackingTests(SharedSites sites)
{
    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task The_code_shows_a_visitor_the_status_and_nothing_more(Provider provider)
    {
        DispatchClient north = await sites.SignInAsync("dispatcher-north", provider);
        DispatchClient visitor = await sites.VisitAsync(provider);
        string delivery = await north.CreateAsync("1 Secret Street, Leeds");
        string tracking = (string)(await north.JsonAsync(delivery))["trackingPath"]!;

        Assert.Matches("^/track/[0-9a-f]{32}$", tracking);
        Assert.Equal(["trackingCode", "status", "updatedAt"], (await visitor.JsonAsync(tracking)).AsObject().Select(member => member.Key));
        Assert.DoesNotMatch("Secret|Leeds|north", await visitor.PageAsync(tracking));

        await north.PostAsync($"{delivery}/complete", null).ExpectAsync(HttpStatusCode.NoContent);
        Assert.Equal(["Your parcel has been delivered."], (await visitor.DocumentAsync(tracking)).Texts(".lead"));
    }

    [Fact]
    public async Task Another_firm_can_track_a_parcel_and_still_not_reach_the_delivery()
    {
        DispatchClient north = await sites.SignInAsync("dispatcher-north");
        DispatchClient south = await sites.SignInAsync("dispatcher-south");
        string tracking = (string)(await north.JsonAsync("/deliveries/1"))["trackingPath"]!;

        Assert.Equal("Open", (string?)(await south.JsonAsync(tracking))["status"]);
        Assert.All(await south.ItemsAsync("/deliveries?pageSize=100"), item => Assert.Equal(2, (int)item["firmId"]!));
        await south.DeleteAsync(tracking).ExpectAsync(HttpStatusCode.MethodNotAllowed);
    }

    [Theory]
    [InlineData("/track")]
    [InlineData("/track/1")]
    [InlineData("/track/%25")]
    [InlineData("/track/00000000000000000000000000000000")]
    public async Task Without_a_code_there_is_nothing(string path) => await (await sites.VisitAsync()).GetAsync(path).ExpectAsync(HttpStatusCode.NotFound);
}

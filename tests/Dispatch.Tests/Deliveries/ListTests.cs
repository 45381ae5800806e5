using System.Xml.Linq;
using AngleSharp.Dom;

namespace Dispatch.Tests;

public sealed class ListTests(SeededSite site)
{
    [Theory]
    [InlineData("dispatcher-north", "?pageSize=3", 33, new[] { 1, 2, 3 })]
    [InlineData("dispatcher-north", "?pageSize=3&page=2", 33, new[] { 6, 7, 8 })]
    [InlineData("dispatcher-north", "?q=QUAY", 1, new[] { 2 })]
    [InlineData("dispatcher-north", "?q=%25", 0, new int[0])]
    [InlineData("dispatcher-north", "?q=dover", 0, new int[0])]
    [InlineData("dispatcher-north", "?route=durham", 1, new[] { 3 })]
    [InlineData("dispatcher-north", "?status=delivered&driverId=2&sort=-id", 3, new[] { 24, 12, 3 })]
    [InlineData("dispatcher-north", "?scope=unassigned&status=&costFrom=24&costTo=24", 1, new[] { 2 })]
    [InlineData("dispatcher-south", "?pageSize=2", 12, new[] { 4, 5 })]
    [InlineData("driver-north", "?pageSize=3&scope=mine", 12, new[] { 1, 6, 9 })]
    public async Task A_list_is_scoped_filtered_and_paged(string user, string query, int total, int[] ids)
    {
        using DispatchClient client = await site.SignInAsync(user);

        Assert.Equal(ids, await client.IdsAsync($"/deliveries{query}"));
        Assert.Equal(total, (int)(await client.JsonAsync($"/deliveries{query}"))["total"]!);
    }

    [Fact]
    public async Task A_list_sorts_by_cost()
    {
        using DispatchClient client = await site.SignInAsync("dispatcher-north");
        IEnumerable<decimal> Costs(JsonNode[] items) => items.Select(item => (decimal)item["cost"]!);

        Assert.Equal(Costs(await client.ItemsAsync("/deliveries?pageSize=100")).OrderDescending().Take(20), Costs(await client.ItemsAsync("/deliveries?sort=-cost")));
    }

    [Theory]
    [InlineData("driver-north", "sort", "-cost")]
    [InlineData("driver-north", "costFrom", "20")]
    [InlineData("dispatcher-north", "sort", "trackingCode")]
    [InlineData("dispatcher-north", "status", "lost")]
    [InlineData("dispatcher-north", "page", "first")]
    public async Task A_hidden_unknown_or_malformed_parameter_is_named(string user, string name, string value)
    {
        using DispatchClient client = await site.SignInAsync(user);

        Assert.Equal([name], await client.GetAsync($"/deliveries?{name}={value}").ErrorsAsync(HttpStatusCode.BadRequest));
        Assert.Single((await client.GetAsAsync($"/deliveries?{name}={value}", "text/html").DocumentAsync(HttpStatusCode.BadRequest)).Texts(".errors li"));
    }

    [Theory]
    [InlineData("/deliveries", "application/json")]
    [InlineData("/deliveries", "application/xml")]
    [InlineData("/deliveries", "text/html")]
    [InlineData("/deliveries/1", "application/json")]
    [InlineData("/deliveries/1", "application/xml")]
    [InlineData("/deliveries/1", "text/html")]
    [InlineData("/deliveries/1/history", "application/json")]
    [InlineData("/deliveries/1/history", "application/xml")]
    public async Task The_cost_is_there_for_a_dispatcher_and_not_for_a_driver(string path, string format)
    {
        using DispatchClient dispatcher = await site.SignInAsync("dispatcher-north");
        using DispatchClient driver = await site.SignInAsync("driver-north");
        const string Cost = @"(?i)\bcost\b|£";

        Assert.Matches(Cost, await dispatcher.GetAsAsync(path, format).TextAsync(HttpStatusCode.OK));
        Assert.DoesNotMatch(Cost, await driver.GetAsAsync(path, format).TextAsync(HttpStatusCode.OK));
    }

    [Fact]
    public async Task The_Accept_header_chooses_the_format()
    {
        using DispatchClient client = await site.SignInAsync("dispatcher-north");
        JsonNode json = await client.JsonAsync("/deliveries/1");
        var xml = XElement.Parse(await client.GetAsAsync("/deliveries/1", "application/xml").TextAsync(HttpStatusCode.OK));

        Assert.Equal((1, "4 Mill Lane, Leeds", "Open", 18m), ((int)json["id"]!, (string?)json["destination"], (string?)json["status"], (decimal)json["cost"]!));
        Assert.EndsWith("Z", (string?)json["updatedAt"]);
        Assert.Equal("4 Mill Lane, Leeds", (string?)xml.Element("destination"));
        await client.GetAsAsync("/deliveries/1", "text/csv").ExpectAsync(HttpStatusCode.NotAcceptable);
    }

    [Fact]
    public async Task Links_to_other_pages_and_orders_keep_the_filters()
    {
        using DispatchClient client = await site.SignInAsync("dispatcher-north");
        IDocument page = await client.DocumentAsync("/deliveries?status=open&sort=cost&page=2");

        Assert.Equal("/deliveries?status=open&sort=cost&page=1", page.QuerySelector("[rel=prev]")?.GetAttribute("href"));
        Assert.Equal("/deliveries?status=open&sort=-cost", page.QuerySelector(".sort.ascending")?.GetAttribute("href"));
        Assert.Equal(["Open"], page.Texts("option[selected]"));
    }
}

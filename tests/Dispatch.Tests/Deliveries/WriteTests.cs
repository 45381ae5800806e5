using System.Xml.Linq;
using AngleSharp.Dom;

namespace Dispatch.Tests;

public sealed class WriteTests(SharedSites sites)
{
    private static readonly string[] AwkwardTexts =
        ["<script>alert(1)</script>", "'; DROP TABLE \"Deliveries\"; -- %_\\", " Zürich, 東京 🚚 ", "two\r\nlines\u0007", ",", "{0} @Model", new('語', 40_000)];

    [Theory]
    [InlineData(Provider.Sqlite)]
    [InlineData(Provider.Postgres)]
    public async Task Any_text_is_a_destination_and_stays_text(Provider provider)
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north", provider);
        await Task.WhenAll(AwkwardTexts.Select(async text =>
        {
            string path = await client.CreateAsync();
            await client.RedirectAsync(path, text);

            Assert.Equal(text, (string?)(await client.PlannedAsync(path))["destination"]);
            Assert.NotNull(XElement.Parse(await client.GetAsAsync(path, "application/xml").TextAsync(HttpStatusCode.OK)).Element("destination"));
            IDocument page = await client.DocumentAsync(path);
            Assert.Equal(text, page.QuerySelector("#destination")?.TextContent);
            Assert.Empty(page.QuerySelectorAll("main script"));
        }));
    }

    [Theory]
    [InlineData("dispatcher-north", """{ "destination": " " }""", "destination")]
    [InlineData("dispatcher-north", """{ "destination": null }""", "destination")]
    [InlineData("dispatcher-north", """{ "destination": "a\u0000b" }""", "destination")]
    [InlineData("dispatcher-north", """{ "cost": 1 }""", "cost")]
    [InlineData("dispatcher-north", """{ "firmId": 2 }""", "firmId")]
    [InlineData("owner-both", """{ "driverId": 5 }""", "driverId")]
    [InlineData("driver-north", """{ "cost": 1 }""", "cost")]
    public async Task A_forbidden_or_invalid_field_is_named_and_nothing_is_written(string user, string body, string field)
    {
        DispatchClient dispatcher = await sites.SignInAsync("dispatcher-north", Provider.Postgres);
        DispatchClient client = await sites.SignInAsync(user, Provider.Postgres);

        Assert.Equal([field], await client.PatchAsJsonAsync("/deliveries/1", JsonNode.Parse(body)).ErrorsAsync(HttpStatusCode.UnprocessableEntity));
        Assert.Empty(await dispatcher.UpdatesAsync("/deliveries/1"));
    }

    [Theory]
    [InlineData("dispatcher-south", 1)]
    [InlineData("driver-north", 2)]
    public async Task A_hidden_delivery_is_a_missing_one(string user, int id)
    {
        DispatchClient client = await sites.SignInAsync(user);
        async Task<string[]> AnswersAsync(string path) => await Task.WhenAll(new[]
        {
            client.GetAsync(path), client.GetAsync($"{path}/history"), client.GetAsync($"{path}/notes"), client.DeleteAsync(path),
            client.PatchAsJsonAsync(path, new { destination = "Elsewhere" }), client.PostAsync($"{path}/complete", null),
        }.Select(request => request.TextAsync(HttpStatusCode.NotFound)));

        Assert.Equal(await AnswersAsync("/deliveries/99999"), await AnswersAsync($"/deliveries/{id}"));
    }

    [Fact]
    public async Task A_driver_completes_a_delivery_which_is_then_final()
    {
        DispatchClient dispatcher = await sites.SignInAsync("dispatcher-north");
        DispatchClient driver = await sites.SignInAsync("driver-north");
        string path = await dispatcher.CreateAsync();

        await driver.DeleteAsync(path).ExpectAsync(HttpStatusCode.Forbidden);
        await driver.PostAsync($"{path}/complete", null).ExpectAsync(HttpStatusCode.NoContent);

        Assert.Equal("Delivered", (string?)(await driver.JsonAsync(path))["status"]);
        Assert.Contains("A delivered order is final.", await driver.PostAsync($"{path}/complete", null).TextAsync(HttpStatusCode.Forbidden));
        Assert.Contains("A delivered order is final.", await dispatcher.PatchAsJsonAsync(path, new { destination = "Elsewhere" }).TextAsync(HttpStatusCode.Forbidden));
    }

    [Fact]
    public async Task A_patch_tells_absent_from_null()
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        string path = await client.CreateAsync();

        await client.RedirectAsync(path, "2 Other Street, York");
        Assert.Equal(Api.DriverId, (int?)(await client.JsonAsync(path))["driverId"]);
        await client.PatchAsJsonAsync(path, new { driverId = (int?)null }).ExpectAsync(HttpStatusCode.NoContent);
        Assert.Null((await client.JsonAsync(path))["driverId"]);
    }

    [Theory]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    [InlineData("Origin", "https://elsewhere.example")]
    public async Task A_write_from_another_site_is_refused(string header, string value)
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        client.DefaultRequestHeaders.Add(header, value);

        await client.PatchAsJsonAsync("/deliveries/2", new { destination = "Elsewhere" }).ExpectAsync(HttpStatusCode.Forbidden);
        await client.PostAsync("/deliveries/2/complete", null).ExpectAsync(HttpStatusCode.Forbidden);
        Assert.Empty(await client.UpdatesAsync("/deliveries/2"));
    }

    [Fact]
    public async Task A_form_without_its_token_is_refused()
    {
        DispatchClient client = await sites.SignInAsync("dispatcher-north");
        using var form = new FormUrlEncodedContent([new("destination", "Elsewhere")]);

        await client.PostAsync("/deliveries/2", form).ExpectAsync(HttpStatusCode.BadRequest);
        Assert.Empty(await client.UpdatesAsync("/deliveries/2"));
    }
}

using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Dispatch.Tests;

public sealed class DispatchTests : IDisposable
{
    private readonly string _data = Directory.CreateTempSubdirectory("dispatch-").FullName;

    public void Dispose() => Directory.Delete(_data, recursive: true);

    [Fact]
    public async Task A_change_and_its_three_jobs_survive_a_restart_and_are_credited_to_the_user()
    {
        var cookies = new CookieContainer();
        using (var first = new DispatchProcess(_data, "--RunJobs", "false"))
        {
            using HttpClient before = await first.SignInAsync("dispatcher-north", cookies);
            Assert.Equal(HttpStatusCode.NoContent, (await before.PatchAsJsonAsync("/deliveries/1", new { destination = "1 New Road, Hull" })).StatusCode);
            Assert.Equal(2, (await ItemsAsync(before, "/deliveries/1/history")).Count);
        }

        using var second = new DispatchProcess(_data);
        using HttpClient north = await second.ClientAsync(cookies);
        JsonArray history = [];
        for (int attempt = 0; attempt < 600 && history.Count < 5; attempt++)
        {
            await Task.Delay(100);
            history = await ItemsAsync(north, "/deliveries/1/history");
        }

        Assert.Equal(["Cost", "Route", "Address.City Address.Street", "Destination"], history.Take(4).Select(entry => string.Join(' ', Fields(entry!).Order())));
        Assert.All(history.Take(4), entry => Assert.Equal("dispatcher-north", (string?)entry!["actor"]!["user"]));
        Assert.Equal("update", (string?)history[0]!["access"]);
        Assert.Equal(
            ["PATCH /deliveries/1", "job DeliveryJobs.LookUpAddress", "job DeliveryJobs.PlanRoute", "job DeliveryJobs.WorkOutCost"],
            history[0]!["trail"]!.AsArray().Select(step => (string?)step));

        using HttpClient driver = await second.SignInAsync("driver-north");
        Assert.DoesNotContain("Cost", (await ItemsAsync(driver, "/deliveries/1/history")).SelectMany(entry => Fields(entry!)));
    }

    [Fact]
    public async Task Each_user_reaches_only_what_the_policy_allows()
    {
        using var app = new DispatchProcess(_data);
        using HttpClient south = await app.SignInAsync("dispatcher-south");
        using HttpClient driver = await app.SignInAsync("driver-north");
        using HttpClient visitor = await app.ClientAsync();
        var change = new { destination = "Elsewhere" };

        Assert.Equal(HttpStatusCode.NotFound, (await south.GetAsync("/deliveries/1")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await south.GetAsync("/deliveries/1/history")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await south.PatchAsJsonAsync("/deliveries/1", change)).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await visitor.GetAsync("/deliveries")).StatusCode);
        Assert.Equal([4, 5], (await ItemsAsync(south, "/deliveries")).Select(item => (int)item!["id"]!));

        JsonArray assigned = await ItemsAsync(driver, "/deliveries");
        Assert.Equal([1, 3], assigned.Select(item => (int)item!["id"]!));
        Assert.All(assigned, item => Assert.False(item!.AsObject().ContainsKey("cost")));

        using HttpResponseMessage final = await driver.PatchAsJsonAsync("/deliveries/3", change);
        Assert.Equal(HttpStatusCode.Forbidden, final.StatusCode);
        Assert.Equal("A delivered order is final.", (string?)(await final.Content.ReadFromJsonAsync<JsonNode>())!["detail"]);
        Assert.Equal(HttpStatusCode.BadRequest, (await driver.PatchAsJsonAsync("/deliveries/1", new { destination = " " })).StatusCode);

        driver.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");
        Assert.Equal(HttpStatusCode.Forbidden, (await driver.PatchAsJsonAsync("/deliveries/1", change)).StatusCode);
    }

    [Fact]
    public async Task The_pages_edit_a_delivery_and_keep_text_as_text()
    {
        using var app = new DispatchProcess(_data);
        using HttpClient browser = await app.SignInAsync("dispatcher-north");
        browser.DefaultRequestHeaders.Add("Accept", "text/html");
        string token = DispatchProcess.TokenIn(await browser.GetStringAsync("/deliveries/2"));
        using var blank = new FormUrlEncodedContent([new("destination", ""), new("__RequestVerificationToken", token)]);
        using var form = new FormUrlEncodedContent([new("destination", "<b>Bold</b>"), new("__RequestVerificationToken", token)]);

        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await browser.PostAsync("/deliveries/2", blank)).StatusCode);
        Assert.Equal(HttpStatusCode.Redirect, (await browser.PostAsync("/deliveries/2", form)).StatusCode);
        foreach (string page in new[] { "/deliveries", "/deliveries/2", "/deliveries/2/history" })
        {
            Assert.Contains("&lt;b&gt;Bold", await browser.GetStringAsync(page), StringComparison.Ordinal);
        }
    }

    private static async Task<JsonArray> ItemsAsync(HttpClient client, string path) => (await client.GetFromJsonAsync<JsonNode>(path))!["items"]!.AsArray();

    private static IEnumerable<string> Fields(JsonNode entry) => entry["changes"]!.AsArray().Select(change => (string)change!["field"]!);
}

using AngleSharp.Dom;
using AngleSharp.Html.Parser;

namespace Dispatch.Tests;

/// <summary>What tests ask of the sample again and again.</summary>
public static class Api
{
    public const int DriverId = 2;

    public static async Task<JsonNode> JsonAsync(this HttpClient client, string path) => (await client.GetFromJsonAsync<JsonNode>(path))!;

    public static async Task<JsonNode[]> ItemsAsync(this HttpClient client, string path) => [.. (await client.JsonAsync(path))["items"]!.AsArray().OfType<JsonNode>()];

    public static async Task<List<int>> IdsAsync(this HttpClient client, string path) => [.. (await client.ItemsAsync(path)).Select(item => (int)item["id"]!)];

    public static async Task<IDocument> DocumentAsync(this DispatchClient client, string path) => new HtmlParser().ParseDocument(await client.PageAsync(path));

    /// <summary>Creates a delivery for the north firm's driver, and returns its path.</summary>
    public static async Task<string> CreateAsync(this HttpClient client, string destination = "1 Test Street, Leeds") =>
        (await client.PostAsJsonAsync("/deliveries", new { destination, driverId = DriverId }).ExpectAsync(HttpStatusCode.Created)).Headers.Location!.OriginalString;

    public static async Task<string> CreatePlannedAsync(this HttpClient client)
    {
        string path = await client.CreateAsync();
        await client.PlannedAsync(path);
        return path;
    }

    public static Task RedirectAsync(this HttpClient client, string path, string destination) =>
        client.PatchAsJsonAsync(path, new { destination }).ExpectAsync(HttpStatusCode.NoContent);

    /// <summary>The delivery, once its jobs are done.</summary>
    public static async Task<JsonNode> PlannedAsync(this HttpClient client, string path)
    {
        await Eventually.HoldsAsync(async () => (await client.JsonAsync(path))["nextStep"] is null);
        return await client.JsonAsync(path);
    }

    /// <summary>Each update, oldest first, as its user and its fields.</summary>
    public static async Task<List<string>> UpdatesAsync(this HttpClient client, string path) =>
    [
        .. from entry in Enumerable.Reverse(await client.ItemsAsync($"{path}/history"))
           where (string?)entry["access"] == "update"
           select $"{entry["actor"]!["user"]}: {string.Join(' ', entry["changes"]!.AsArray().Select(change => (string?)change!["field"]).Order())}",
    ];

    public static string[] Chain(string user) => [$"{user}: Destination", $"{user}: Address.City Address.Street", $"{user}: Route", $"{user}: Cost"];

    public static async Task<HttpResponseMessage> ExpectAsync(this Task<HttpResponseMessage> request, HttpStatusCode status)
    {
        HttpResponseMessage response = await request;
        Assert.True(response.StatusCode == status, $"Expected {status}, got {response.StatusCode}: {await response.Content.ReadAsStringAsync()}");
        return response;
    }

    public static async Task<string> TextAsync(this Task<HttpResponseMessage> request, HttpStatusCode status) => await (await request.ExpectAsync(status)).Content.ReadAsStringAsync();

    public static async Task<IDocument> DocumentAsync(this Task<HttpResponseMessage> request, HttpStatusCode status) => new HtmlParser().ParseDocument(await request.TextAsync(status));

    /// <summary>The names that a problem's errors are filed under.</summary>
    public static async Task<List<string>> ErrorsAsync(this Task<HttpResponseMessage> request, HttpStatusCode status) =>
        [.. JsonNode.Parse(await request.TextAsync(status))!["errors"]!.AsObject().Select(error => error.Key)];

    public static string[] Texts(this IDocument page, string selector) => [.. page.QuerySelectorAll(selector).Select(element => element.TextContent.Trim())];

    public static string? ValueOf(this IDocument page, string name) => page.QuerySelector($"[name={name}]")?.GetAttribute("value");
}

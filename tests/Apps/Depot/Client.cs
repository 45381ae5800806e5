using System.Net;
using System.Net.Http.Headers;
using System.Text;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;

namespace Behalf.TestApps.Depot;

/// <summary>A real HTTP client that keeps cookies and follows no redirect. Headers are written as "Name: value".</summary>
public sealed class Client(Uri address) : IDisposable
{
    public const string Html = "Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
    public const string Xml = "Accept: application/xml";

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }) { BaseAddress = address };

    public static async Task<Client> SignInAsync(DepotApp app, string? user)
    {
        var client = new Client(app.Address);
        if (user is not null)
        {
            (await client.GetAsync($"/sign-in/{user}")).Is(OK);
        }

        return client;
    }

    public void Dispose() => _http.Dispose();

    public Task<Answer> GetAsync(string path, params string[] headers) => SendAsync("GET", path, null, headers);

    public Task<Answer> PatchAsync(string path, string json, params string[] headers) => SendAsync("PATCH", path, Json(json), headers);

    public Task<Answer> PutAsync(string path, string json, params string[] headers) => SendAsync("PUT", path, Json(json), headers);

    public Task<Answer> PostAsync(string path, string json, params string[] headers) => SendAsync("POST", path, Json(json), headers);

    /// <summary>Posts an encoded form, with a token, as a browser does.</summary>
    public async Task<Answer> SubmitAsync(string path, string form, params string[] headers) =>
        await SendAsync("POST", path, Form($"{form}&__RequestVerificationToken={(await GetAsync("/token")).Text}"), headers.Length == 0 ? [Html] : headers);

    public static StringContent Form(string form) => new(form, new MediaTypeHeaderValue("application/x-www-form-urlencoded"));

    public async Task<Answer> SendAsync(string method, string path, HttpContent? body, params string[] headers)
    {
        using var request = new HttpRequestMessage(new(method), path) { Content = body };
        foreach (string[] header in headers.Select(line => line.Split(": ", 2)))
        {
            request.Headers.TryAddWithoutValidation(header[0], header[1]);
        }

        using HttpResponseMessage response = await _http.SendAsync(request);
        return new(response.StatusCode, await response.Content.ReadAsStringAsync(), response.Content.Headers.ContentType?.MediaType, response.Headers);
    }

    private static StringContent Json(string json) => new(json, Encoding.UTF8, "application/json");
}

public sealed record Answer(HttpStatusCode Status, string Text, string? MediaType, HttpResponseHeaders Headers)
{
    public JsonObject Json => JsonNode.Parse(Text)!.AsObject();

    public IHtmlDocument Page => new HtmlParser().ParseDocument(Text);

    public string? Location => Headers.Location?.OriginalString;

    public int[] Ids => [.. Is(OK).Json["items"]!.AsArray().Select(item => (int)item!["id"]!)];

    public string[] Errors => [.. Json["errors"]!.AsObject().Select(error => error.Key).Order(StringComparer.Ordinal)];

    public string? Input(string name) => Page.QuerySelector($"[name='{name}']")?.GetAttribute("value");

    public Answer Is(HttpStatusCode status)
    {
        Assert.True(Status == status, $"Expected {status}, but got {Status}: {Text}");
        return this;
    }
}

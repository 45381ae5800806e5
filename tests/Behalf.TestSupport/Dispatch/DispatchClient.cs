using System.Net;
using System.Text.RegularExpressions;

namespace Behalf.TestSupport;

/// <summary>A client of the sample that keeps cookies and follows no redirect.</summary>
public sealed partial class DispatchClient : HttpClient
{
    public DispatchClient(Uri site, CookieContainer? cookies = null)
        : base(new SocketsHttpHandler { CookieContainer = cookies ?? new(), AllowAutoRedirect = false, UseProxy = false }) => BaseAddress = site;

    public static async Task<DispatchClient> SignInAsync(Uri site, string user, string? profile = null, CookieContainer? cookies = null)
    {
        var client = new DispatchClient(site, cookies);
        ExpectRedirect(await client.SubmitAsync("/session", "/session", ("user", user)));
        if (profile is not null)
        {
            ExpectRedirect(await client.SubmitAsync("/session", "/session/profile", ("profile", profile)));
        }

        return client;
    }

    public Task<HttpResponseMessage> GetAsAsync(string path, string mediaType) => SendAsync(new(HttpMethod.Get, path) { Headers = { { "Accept", mediaType } } });

    public async Task<string> PageAsync(string path) => await (await GetAsAsync(path, "text/html")).EnsureSuccessStatusCode().Content.ReadAsStringAsync();

    /// <summary>Opens a page and posts a form with that page's antiforgery token, as a browser would.</summary>
    public async Task<HttpResponseMessage> SubmitAsync(string page, string action, params (string Name, string Value)[] fields)
    {
        (string Name, string Value)[] all = [.. fields, ("__RequestVerificationToken", Token().Match(await PageAsync(page)).Groups[1].Value)];
        return await SendAsync(new(HttpMethod.Post, action)
        {
            Headers = { { "Accept", "text/html" } },
            Content = new FormUrlEncodedContent(all.Select(field => KeyValuePair.Create(field.Name, field.Value))),
        });
    }

    private static void ExpectRedirect(HttpResponseMessage response)
    {
        if (response.StatusCode != HttpStatusCode.Redirect)
        {
            throw new HttpRequestException($"{response.RequestMessage?.RequestUri} answered {response.StatusCode}.", null, response.StatusCode);
        }
    }

    [GeneratedRegex("__RequestVerificationToken[^>]*value=\"([^\"]+)")]
    private static partial Regex Token();
}

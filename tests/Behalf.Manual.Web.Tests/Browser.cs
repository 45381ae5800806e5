using System.Net.Http.Headers;
using AngleSharp;
using AngleSharp.Dom;
using AngleSharp.Html.Dom;

namespace Behalf.Manual.Web.Tests;

/// <summary>One user's HTTP client, which keeps cookies and sends a page's form as a browser does.</summary>
public sealed class Browser(Uri site) : IDisposable
{
    private readonly HttpClient _client =
        new(new HttpClientHandler { UseProxy = false, AllowAutoRedirect = false }) { BaseAddress = site };

    public HttpRequestHeaders Headers => _client.DefaultRequestHeaders;

    public void Dispose() => _client.Dispose();

    public Task<Answer> GetAsync(string path) => SendAsync(HttpMethod.Get, path);

    public Task<Answer> SendAsync(HttpMethod method, string path, object? json = null) =>
        SendAsync(method, path, json is null ? null : JsonContent.Create(json), "application/json");

    public Task<Answer> OpenAsync(string path) => SendAsync(HttpMethod.Get, path, null, "text/html");

    public Task<Answer> PostAsync(string path, HttpContent form) => SendAsync(HttpMethod.Post, path, form, "text/html");

    /// <summary>Types into the page's form, and sends it. A checkbox is ticked by "true".</summary>
    public Task<Answer> SubmitAsync(Answer page, params (string Name, string Value)[] typed)
    {
        var form = (IHtmlFormElement)page.Find("form[method=post]")!;
        foreach ((string name, string value) in typed)
        {
            IHtmlInputElement input = page.Input(name)!;
            input.IsChecked = value == "true";
            input.Value = input.Type == "checkbox" ? input.Value : value;
        }

        form.NoValidate = true;
        AngleSharp.Io.DocumentRequest request = form.GetSubmission()!;
        var body = new StreamContent(request.Body);
        body.Headers.ContentType = MediaTypeHeaderValue.Parse(request.MimeType!);
        return PostAsync(request.Target.Href, body);
    }

    private async Task<Answer> SendAsync(HttpMethod method, string path, HttpContent? body, string accept)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body };
        request.Headers.Accept.ParseAdd(accept);
        HttpResponseMessage response = await _client.SendAsync(request);
        string text = await response.Content.ReadAsStringAsync();
        IDocument page = await BrowsingContext.New().OpenAsync(load => load.Content(text).Address(request.RequestUri!));
        return new(response, text, page);
    }
}

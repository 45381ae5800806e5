using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>Writes a model as JSON or as XML. Both come from one JSON contract, so they hide the same fields.</summary>
internal sealed class DataResult(object? model, int status, bool asXml, ResponseShape shape) : IStatusCodeActionResult
{
    public int? StatusCode => status;

    /// <summary>The version of the row that the model is. With one, the response has an ETag.</summary>
    public string? Version { get; set; }

    public object? Model => model;

    private string ContentType =>
        $"application/{(model is ProblemDetails ? "problem+" : "")}{(asXml ? "xml" : "json")}; charset=utf-8";

    /// <summary>The same response with a model that is made for its shape.</summary>
    public DataResult With(Func<ResponseShape, object> other) => new(other(shape), status, asXml, shape);

    public async Task ExecuteResultAsync(ActionContext context)
    {
        HttpContext http = context.HttpContext;
        Negotiation.Vary(http.Response);
        http.Response.StatusCode = status;
        if (status == StatusCodes.Status204NoContent || model is null)
        {
            return;
        }

        JsonSerializerOptions options = http.RequestServices.GetRequiredService<ShapedJson>().Begin(shape);
        if (!asXml && Version is null)
        {
            await http.Response.WriteAsJsonAsync(model, model.GetType(), options, ContentType);
            return;
        }

        ReadOnlyMemory<byte> body = await BodyAsync(model, options, http.RequestAborted);
        if (Version is not null)
        {
            http.Response.Headers.ETag = EntityTags.Of(Version, body.Span);
            if (EntityTags.ClientHas(http.Request, http.Response.Headers.ETag!))
            {
                http.Response.StatusCode = StatusCodes.Status304NotModified;
                return;
            }
        }

        (http.Response.ContentType, http.Response.ContentLength) = (ContentType, body.Length);
        await http.Response.Body.WriteAsync(body, http.RequestAborted);
    }

    private async Task<ReadOnlyMemory<byte>> BodyAsync(
        object value, JsonSerializerOptions options, CancellationToken cancellationToken)
    {
        using var buffer = new MemoryStream();
        await JsonSerializer.SerializeAsync(buffer, value, value.GetType(), options, cancellationToken);
        ReadOnlyMemory<byte> json = buffer.GetBuffer().AsMemory(0, (int)buffer.Length);
        if (!asXml)
        {
            return json;
        }

        using JsonDocument document = JsonDocument.Parse(json, new() { MaxDepth = options.MaxDepth });
        return XmlBody.Of(document.RootElement, value.GetType());
    }
}

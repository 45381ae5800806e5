using System.Text.Json;
using Behalf.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Reads the body of a write. What cannot be read ends in a <see cref="BadHttpRequestException"/> that says why.
/// </summary>
internal static class RequestBody
{
    public const int MaxDepth = 16;

    private const string EncodedForm = "application/x-www-form-urlencoded";

    /// <summary>
    /// The form that was sent to a resource, in whatever encoding it names, or null for any other body.
    /// </summary>
    public static async Task<IFormCollection?> FormAsync(HttpRequest request)
    {
        if (!request.HasFormContentType)
        {
            return null;
        }

        if (request.HttpContext.Features.Get<IFormFeature>()?.Form is null
            && request.ContentType?.TrimStart().StartsWith(EncodedForm, StringComparison.OrdinalIgnoreCase) == true)
        {
            request.Body = new MemoryStream(Charsets.FormAsUtf8(request, await BytesAsync(request)));
            request.ContentType = EncodedForm;
        }

        return await PlainFormAsync(request);
    }

    /// <summary>The form as the platform reads it.</summary>
    public static async Task<IFormCollection> PlainFormAsync(HttpRequest request)
    {
        BodyLimit.Check(request.HttpContext, request.ContentLength);
        try
        {
            return await request.ReadFormAsync(request.HttpContext.RequestAborted);
        }
        catch (Exception failure) when (failure is InvalidDataException or NotSupportedException
            or IOException and not BadHttpRequestException)
        {
            throw new BadHttpRequestException($"The form could not be read. {PlainText.Line(failure.Message)}");
        }
    }

    public static async Task<JsonElement> JsonAsync(HttpRequest request)
    {
        if (!request.HasJsonContentType())
        {
            throw new BadHttpRequestException(
                "Send the body as application/json, or as a form.", StatusCodes.Status415UnsupportedMediaType);
        }

        try
        {
            using JsonDocument document = JsonDocument.Parse(
                Charsets.Text(request, await BytesAsync(request)),
                new() { MaxDepth = MaxDepth, AllowDuplicateProperties = false });
            return document.RootElement.ValueKind == JsonValueKind.Object
                ? document.RootElement.Clone()
                : throw new BadHttpRequestException("The body must be a JSON object.");
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw new BadHttpRequestException($"The body is not valid JSON. {PlainText.Line(failure.Message)}");
        }
    }

    // Not every server enforces the endpoint's limit.
    private static async Task<byte[]> BytesAsync(HttpRequest request)
    {
        BodyLimit.Check(request.HttpContext, request.ContentLength);
        using var bytes = new MemoryStream();
        byte[] chunk = new byte[4096];
        while (await request.Body.ReadAsync(chunk, request.HttpContext.RequestAborted) is > 0 and var count)
        {
            bytes.Write(chunk, 0, count);
            BodyLimit.Check(request.HttpContext, bytes.Length);
        }

        return bytes.ToArray();
    }
}

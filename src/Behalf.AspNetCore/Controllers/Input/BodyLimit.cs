using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.Metadata;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>The endpoint's own limit on the size of a body, as <c>[RequestSizeLimit]</c> sets it.</summary>
internal static class BodyLimit
{
    /// <summary>What Kestrel takes from anyone, unless it is told otherwise.</summary>
    private const long MostToDiscard = 30_000_000;

    public static long? Of(HttpContext http) =>
        http.GetEndpoint()?.Metadata.GetMetadata<IRequestSizeLimitMetadata>()?.MaxRequestBodySize;

    public static void Check(HttpContext http, long? length)
    {
        if (Of(http) is { } limit && length > limit)
        {
            throw new BadHttpRequestException(
                $"The body is too large. The limit is {limit} bytes.", StatusCodes.Status413PayloadTooLarge);
        }
    }

    /// <summary>
    /// Reads past a body that is too large. A browser whose upload is cut off shows an error of its own, and not the
    /// answer.
    /// </summary>
    public static async Task DiscardAsync(HttpContext http)
    {
        if (http.Request is { ContentLength: <= MostToDiscard and { } length, Headers.Expect.Count: 0 }
            && http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } server)
        {
            server.MaxRequestBodySize = length;
            await http.Request.Body.CopyToAsync(Stream.Null, http.RequestAborted);
        }
    }
}

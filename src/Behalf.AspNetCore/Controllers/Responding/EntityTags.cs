using System.Buffers.Text;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>
/// An ETag is the row's version and a hash of the body. A write needs only the version to match. A cache needs both,
/// since the body also holds related rows and computed members.
/// </summary>
internal static class EntityTags
{
    private const char Separator = '~';

    public static string Of(string version, ReadOnlySpan<byte> body) =>
        $"\"{version}{Separator}{Base64Url.EncodeToString(SHA256.HashData(body).AsSpan(0, 12))}\"";

    public static string VersionIn(EntityTagHeaderValue tag) => tag.Tag.ToString().Trim('"').Split(Separator)[0];

    public static bool ClientHas(HttpRequest request, string tag) =>
        EntityTagHeaderValue.TryParseList(request.Headers.IfNoneMatch, out IList<EntityTagHeaderValue>? held)
        && held.Any(other => other.Equals(EntityTagHeaderValue.Any) || other.Tag == tag);
}

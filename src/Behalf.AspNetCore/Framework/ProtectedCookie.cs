using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;

namespace Behalf.AspNetCore.Framework;

/// <summary>A cookie that holds one value as JSON, under Data Protection.</summary>
internal sealed class ProtectedCookie<TValue>(IDataProtector protector, CookieBuilder cookie)
    where TValue : class
{
    public bool IsIn(HttpContext context) => context.Request.Cookies.ContainsKey(cookie.Name!);

    /// <summary>The value, or null if the cookie is absent or unreadable.</summary>
    public TValue? Read(HttpContext context)
    {
        if (context.Request.Cookies[cookie.Name!] is not { } text)
        {
            return null;
        }

        try
        {
            return JsonSerializer.Deserialize<TValue>(protector.Unprotect(text), JsonSerializerOptions.Web);
        }
        catch (Exception error) when (error is CryptographicException or JsonException)
        {
            return null;
        }
    }

    public void Write(HttpContext context, TValue value) => context.Response.Cookies.Append(
        cookie.Name!,
        protector.Protect(JsonSerializer.Serialize(value, JsonSerializerOptions.Web)),
        cookie.Build(context));

    public void Delete(HttpContext context) => context.Response.Cookies.Delete(cookie.Name!, cookie.Build(context));
}

using Behalf.Diagnostics;
using Behalf.Resolving;
using Behalf.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Behalf.AspNetCore.Identity.Impersonation;

/// <summary>Starts and stops one user's acting as another, and puts each request's claim to the resolver.</summary>
internal sealed partial class Impersonations(ImpersonationCookie cookie, ActorLoader loader, ActorTelemetry telemetry)
{
    /// <summary>
    /// Whom the signed-in user has chosen to act as. A cookie that is not theirs goes, so that signing out ends it.
    /// </summary>
    public ActorKey? Remembered(HttpContext context, ActorKey? real)
    {
        ActorKey? other = real is null ? null : cookie.Read(context, real);
        if (other is null && cookie.IsIn(context))
        {
            cookie.Delete(context);
        }

        return other;
    }

    /// <summary>The other user, if the real one still resolves and the resolver lets them act so.</summary>
    public async ValueTask<IActor?> LoadAsync(HttpContext context, ActorKey real, ActorKey other) =>
        await loader.LoadAsync(real, context.RequestAborted) is null
            ? null
            : await loader.ReloadAsync(other, KeyOrigin.ThisApp, context.RequestAborted);

    public async Task<bool> StartAsync(HttpContext context, ActorKey real, ActorKey other)
    {
        // The resolver is given only the impersonator's id, which in another tenant may be someone else's.
        other = other with { Tenant = other.Tenant ?? real.Tenant };
        bool staysInTenant = real.Tenant is null || other.Tenant == real.Tenant;
        bool mayAsk = real.Impersonator is null && other.User != real.User && staysInTenant && IsPlain(other);
        IActor? actor = mayAsk ? await LoadAsync(context, real, other with { Impersonator = real.User }) : null;
        if (actor is null)
        {
            telemetry.Refused("user", "impersonate", $"{real.User} may not act as {other.User}.");
            return false;
        }

        cookie.Write(context, real, actor.Key);
        string user = PlainText.Line(real.User);
        string impersonated = PlainText.Line(actor.Key.User);
        LogStart(telemetry.Logger, user, impersonated);
        return true;
    }

    public void Stop(HttpContext context) => cookie.Delete(context);

    // Text that no key could have never reaches the app's database.
    private static bool IsPlain(ActorKey key) => !string.IsNullOrEmpty(key.User)
        && new[] { key.User, key.Profile, key.Tenant }.All(part => part is null || PlainText.Line(part) == part);

    [LoggerMessage(4, LogLevel.Information, "{Impersonator} begins to act as {Actor}", EventName = "Impersonation")]
    private static partial void LogStart(ILogger logger, string impersonator, string actor);
}

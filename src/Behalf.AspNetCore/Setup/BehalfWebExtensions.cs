using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Adds Behalf to a web app.</summary>
public static class BehalfWebExtensions
{
    /// <summary>Registers the web layer: the request's actor, closed endpoints, hooks, responders and hidden fields.</summary>
    public static BehalfBuilder<TActor> AddWeb<TActor>(this BehalfBuilder<TActor> behalf)
        where TActor : class, IActor
    {
        if (!behalf.Services.Any(service => service.ServiceType == typeof(WebMarker)))
        {
            behalf.Services.AddSingleton<WebMarker>();
            RequestSetup.Add(behalf.Services);
            EndpointSetup.Add(behalf.Services);
            ResponseSetup.Add(behalf.Services);
            FieldSetup.Add(behalf.Services);
        }

        return behalf;
    }

    /// <summary>Runs the rest of the pipeline as the signed-in user, and turns refusals into 401, 403 or 404. Call it after <c>UseAuthentication</c>.</summary>
    public static IApplicationBuilder UseBehalf(this IApplicationBuilder app)
    {
        if (app.ApplicationServices.GetService<WebMarker>() is null)
        {
            throw NotRegistered();
        }

        RequestSetup.Use(app);
        EndpointSetup.Use(app);
        ResponseSetup.Use(app);
        FieldSetup.Use(app);
        return app;
    }

    internal static InvalidOperationException NotRegistered() => new("Behalf's web layer is not registered. Call services.AddBehalf<TActor>().AddWeb() first.");

    private sealed class WebMarker;
}

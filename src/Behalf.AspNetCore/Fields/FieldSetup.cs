using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.SignalR;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using HttpJsonOptions = Microsoft.AspNetCore.Http.Json.JsonOptions;

namespace Behalf;

/// <summary>Puts field rules on each way by which the framework writes a row.</summary>
internal static class FieldSetup
{
    public static void Add(IServiceCollection services)
    {
        services.AddSingleton<FieldVisibility>().AddSingleton<HiddenJson>();
        services.AddSingleton<IHubProtocolResolver, HubProtocols>().AddTransient(typeof(IHtmlHelper<>), typeof(HidingHtmlHelper<>));
        services.AddOptions<JsonOptions>().PostConfigure<HiddenJson>((mvc, hidden) => hidden.Apply(mvc.JsonSerializerOptions));
        services.AddOptions<HttpJsonOptions>().PostConfigure<HiddenJson>((http, hidden) => hidden.Apply(http.SerializerOptions));
        services.AddOptions<JsonHubProtocolOptions>()
            .PostConfigure<HiddenJson>((hubs, hidden) => hubs.PayloadSerializerOptions = hidden.ForAnyReader(hubs.PayloadSerializerOptions));
        services.AddOptions<MvcOptions>().Configure<FieldVisibility>((mvc, visibility) =>
        {
            mvc.Filters.Add(new TypeFilterAttribute(typeof(SerializerGuard)) { IsReusable = true, Order = int.MaxValue });
            mvc.ModelMetadataDetailsProviders.Add(new TemplateFields(visibility));
        });
    }

    public static void Use(IApplicationBuilder app)
    {
        if (app.ApplicationServices.GetRequiredService<FieldVisibility>().Fields.Length == 0)
        {
            return;
        }

        // The app's own PostConfigure may have replaced a resolver since.
        HiddenJson hidden = app.ApplicationServices.GetRequiredService<HiddenJson>();
        hidden.Apply(app.ApplicationServices.GetRequiredService<IOptions<JsonOptions>>().Value.JsonSerializerOptions);
        hidden.Apply(app.ApplicationServices.GetRequiredService<IOptions<HttpJsonOptions>>().Value.SerializerOptions);
        app.Use(next =>
        {
            GuardedHandlers.Wrap(app, hidden);
            return next;
        });
    }
}

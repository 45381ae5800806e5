using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.ApplicationModels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using HttpJsonOptions = Microsoft.AspNetCore.Http.Json.JsonOptions;

namespace Behalf;

internal static class ResponseSetup
{
    public static void Add(IServiceCollection services)
    {
        services.AddSingleton<FieldVisibility>().AddSingleton<HiddenJson>().AddSingleton<ShapedJson>().AddSingleton<ResponseDefaults>();
        services.AddTransient<IApplicationModelProvider, ResourceModelProvider>().AddTransient<IApiDescriptionProvider, ResourceDescriptions>();
        services.AddOptions<JsonOptions>().PostConfigure<HiddenJson>((mvc, hidden) => hidden.Apply(mvc.JsonSerializerOptions));
        services.AddOptions<HttpJsonOptions>().PostConfigure<HiddenJson>((http, hidden) => hidden.Apply(http.SerializerOptions));
        services.Configure<MvcOptions>(mvc =>
        {
            mvc.Filters.Add(new TypeFilterAttribute(typeof(FormTokenFilter)) { IsReusable = true, Order = 999 });
            mvc.Filters.Add(new TypeFilterAttribute(typeof(AcceptFilter)) { IsReusable = true });
            mvc.Filters.Add(new TypeFilterAttribute(typeof(SerializerGuard)) { IsReusable = true, Order = int.MaxValue });
        });
    }

    public static void Use(IApplicationBuilder app)
    {
        // The app's own PostConfigure may have replaced a resolver since.
        HiddenJson hidden = app.ApplicationServices.GetRequiredService<HiddenJson>();
        hidden.Apply(app.ApplicationServices.GetRequiredService<IOptions<JsonOptions>>().Value.JsonSerializerOptions);
        hidden.Apply(app.ApplicationServices.GetRequiredService<IOptions<HttpJsonOptions>>().Value.SerializerOptions);
        app.UseMiddleware<CrossSiteMiddleware>();
    }
}

using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.ApplicationModels;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

internal static class ResponseSetup
{
    public static void Add(IServiceCollection services)
    {
        services.AddSingleton<ShapedJson>().AddSingleton<ResponseDefaults>();
        services.AddTransient<IApplicationModelProvider, ResourceModelProvider>().AddTransient<IApiDescriptionProvider, ResourceDescriptions>();
        services.Configure<MvcOptions>(mvc =>
        {
            mvc.Filters.Add(new TypeFilterAttribute(typeof(FormTokenFilter)) { IsReusable = true, Order = 999 });
            mvc.Filters.Add(new TypeFilterAttribute(typeof(AcceptFilter)) { IsReusable = true });
        });
    }

    public static void Use(IApplicationBuilder app) => app.UseMiddleware<CrossSiteMiddleware>();
}

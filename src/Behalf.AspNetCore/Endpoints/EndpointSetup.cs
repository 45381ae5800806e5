using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OutputCaching;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

internal static class EndpointSetup
{
    public static void Add(IServiceCollection services)
    {
        var plans = new PlanCatalog();
        services.AddRouting();
        services.AddSingleton(plans);
        services.AddSingleton<EndpointRules>();
        services.AddSingleton<MatcherPolicy, EndpointGate>();
        services.AddSingleton<StartupCheck>();
        services.AddSingleton<IStartupFilter>(provider => provider.GetRequiredService<StartupCheck>());
        services.AddSingleton<RowDecisions>();
        services.AddSingleton<IAuthorizationHandler, RowAuthorizationHandler>();
        services.AddSingleton<Breadcrumbs>();

        // Among filters of equal order, the first registered runs first.
        services.PostConfigure<MvcOptions>(mvc =>
        {
            mvc.Filters.Insert(0, new PlanFilter(plans));
            mvc.Filters.Add(new Rendering());
        });
    }

    public static void Use(IApplicationBuilder app)
    {
        app.ApplicationServices.GetRequiredService<StartupCheck>().PipelineUsesBehalf = true;
        app.UseMiddleware<RefusalMiddleware>();
        if (DevelopmentPage.IsOn(app.ApplicationServices))
        {
            app.Use(next => http => http.Request.Path == OverviewPage.Path ? OverviewPage.WriteAsync(http) : next(http));
        }

        // A cached response is served without running the endpoint.
        if (app.ApplicationServices.GetService<IServiceProviderIsService>()?.IsService(typeof(IOutputCacheStore)) != false)
        {
            app.Use(EndpointGuard.Ahead);
        }
    }
}

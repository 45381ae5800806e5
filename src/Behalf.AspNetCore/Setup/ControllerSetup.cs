using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Controllers.Hooks;
using Behalf.AspNetCore.Controllers.Preconditions;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.Controllers.Titles;
using Behalf.AspNetCore.Refusals;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.ApplicationModels;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Setup;

/// <summary>Adds hooks, titles, responders and resources to MVC.</summary>
internal static class ControllerSetup
{
    public static void Add(IServiceCollection services)
    {
        services.AddSingleton<ShapedJson>().AddSingleton<ResponseDefaults>().AddSingleton<Breadcrumbs>();
        services.AddSingleton<ResourceRoutes>();
        AddHtmlGenerator(services);
        services.AddTransient<IApplicationModelProvider, ResourceModelProvider>()
            .AddTransient<IApiDescriptionProvider, ResourceDescriptions>();
        services.Configure<MvcOptions>(mvc =>
        {
            mvc.Filters.Add(new TypeFilterAttribute(typeof(FormTokenFilter)) { IsReusable = true, Order = 999 });
            mvc.Filters.Add(new TypeFilterAttribute(typeof(AcceptFilter)) { IsReusable = true });
        });
        services.PostConfigure<MvcOptions>(mvc =>
        {
            int grants = mvc.Filters.IndexOf(mvc.Filters.OfType<GrantFilter>().Single());
            mvc.Filters.Insert(grants + 1, new BeforeActionFilter());
            mvc.Filters.Add(new BeforeRenderFilter());
            mvc.Filters.Add(new RefusedForm());
        });
    }

    // A generator of the app's own stays. A factory is not checked at start-up, where an app without views would fail.
    private static void AddHtmlGenerator(IServiceCollection services)
    {
        ServiceDescriptor? present = services.LastOrDefault(service =>
            !service.IsKeyedService && service.ServiceType == typeof(IHtmlGenerator));
        if (present is null || present.ImplementationType == typeof(DefaultHtmlGenerator))
        {
            services.AddSingleton<IHtmlGenerator>(provider =>
                ActivatorUtilities.CreateInstance<ExactHtmlGenerator>(provider));
        }
    }
}

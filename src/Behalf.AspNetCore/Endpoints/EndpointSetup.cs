using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

internal static class EndpointSetup
{
    public static void Add(IServiceCollection services)
    {
        var plans = new PlanCatalog();
        services.AddSingleton(plans);
        services.Configure<MvcOptions>(mvc => mvc.Filters.Insert(0, new PlanFilter(plans)));
    }

    public static void Use(IApplicationBuilder app)
    {
    }
}

using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

internal static class EndpointSetup
{
    public static void Add(IServiceCollection services)
    {
    }

    public static void Use(IApplicationBuilder app)
    {
    }
}

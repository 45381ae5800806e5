using Microsoft.AspNetCore.Components.Server.Circuits;
using Microsoft.AspNetCore.SignalR;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace Behalf;

internal static class ConnectionSetup
{
    public static void Add(IServiceCollection services)
    {
        services.TryAddSingleton(new RefreshInterval(TimeSpan.FromSeconds(30)));
        services.AddScoped<LiveActor>();
        services.AddScoped<CircuitHandler, ActorCircuitHandler>();
        services.AddSingleton<ActorHubFilter>();

        // Filters run in the order of registration, and the app's own should see the actor.
        services.Insert(0, ServiceDescriptor.Singleton<IConfigureOptions<HubOptions>>(
            provider => new ConfigureOptions<HubOptions>(hubs => hubs.AddFilter(provider.GetRequiredService<ActorHubFilter>()))));
    }
}

using Behalf.Actors;
using Behalf.Decisions;
using Behalf.Diagnostics;
using Behalf.Hosting;
using Behalf.Policies;
using Behalf.Registration;
using Behalf.Resolving;
using Behalf.Rules;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Behalf;

/// <summary>Adds Behalf to a host.</summary>
public static class BehalfServiceCollectionExtensions
{
    /// <summary>Adds Behalf for the app's actor type. A second call continues the first.</summary>
    public static BehalfBuilder<TActor> AddBehalf<TActor>(this IServiceCollection services)
        where TActor : class, IActor
    {
        ServiceDescriptor? earlier =
            services.FirstOrDefault(service => service.ServiceType == typeof(BehalfBuilder<TActor>));
        if (earlier?.ImplementationInstance is BehalfBuilder<TActor> existing)
        {
            return existing;
        }

        if (services.Any(service => service.ServiceType == typeof(PolicySet)))
        {
            throw new InvalidOperationException(
                "AddBehalf was already called with another actor type. A host has one actor type.");
        }

        var builder = new BehalfBuilder<TActor>(services);
        services.AddSingleton(builder);
        services.TryAddSingleton(TimeProvider.System);
        services.AddSingleton(provider => new HostServices(provider, services));
        services.AddSingleton<ICurrent<TActor>, AmbientCurrent<TActor>>();
        services.AddSingleton<ActorLoader, ActorLoader<TActor>>();
        services.AddSingleton<IPolicies, InMemoryPolicies>();
        services.AddSingleton(provider =>
            new ActorTelemetry(provider.GetService<ILoggerFactory>()?.CreateLogger("Behalf") ?? NullLogger.Instance));
        services.AddSingleton(provider => CreatePolicies<TActor>(provider, services, builder.Options));
        ContextCheck.Register(services, builder.Options);
        return builder;
    }

    private static PolicySet CreatePolicies<TActor>(
        IServiceProvider provider, IServiceCollection services, PolicyOptions options)
        where TActor : class, IActor
    {
        IEnumerable<IPolicy<TActor>> policies = options.Policies.Distinct()
            .Select(type => (IPolicy<TActor>)ActivatorUtilities.CreateInstance(provider, type));
        bool expectsModel =
            services.Any(service => service.ServiceType.FullName == "Microsoft.EntityFrameworkCore.DbContextOptions");
        return new([.. policies.Select(policy => policy.Declared)], options, new RelationMap(expectsModel));
    }
}

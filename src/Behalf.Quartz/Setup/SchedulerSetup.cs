using Behalf.Messages;
using Behalf.Quartz.Running;
using Behalf.Quartz.Scheduling;
using Microsoft.Extensions.DependencyInjection;
using Quartz;
using Quartz.Extensibility;
using Quartz.Impl;
using Quartz.Impl.AdoJobStore.Common;

namespace Behalf.Quartz.Setup;

/// <summary>Wraps the parts of one scheduler, once the app has chosen them.</summary>
/// <remarks>
/// Quartz keeps the first choice of a part, so each <c>Use</c> here only takes the place of a default.
/// </remarks>
internal sealed class SchedulerSetup(IQuartzBuilder quartz)
{
    private readonly IServiceCollection _services = quartz.Services;
    private readonly string? _key = quartz.SchedulerName is "" ? null : quartz.SchedulerName;

    public void Apply()
    {
        StampTriggers();
        BuildJobsLate();

        // Middleware runs in the order of its registration, and the app's must see the actor.
        quartz.AddJobMiddleware(provider => new SenderMiddleware(MessageActors.Of(provider)));
        ServiceDescriptor middleware = _services[^1];
        _services.RemoveAt(_services.Count - 1);
        _services.Insert(0, middleware);
    }

    private void StampTriggers()
    {
        quartz.UseInMemoryStore();
        ServiceDescriptor chosen = Find<IJobStore>()!;
        _services.Remove(chosen);
        bool hadDatabase = Find<IDbProvider>() is not null;
        quartz.UseJobStore(provider =>
        {
            var store = (IJobStore)Create(chosen, provider);
            if (store is RAMJobStore && !hadDatabase && Find<IDbProvider>() is not null)
            {
                throw new InvalidOperationException(
                    "A later AddQuartz chose a persistent store, which Quartz would now ignore. "
                    + "Call AddQuartzJobs after that call.");
            }

            return new StampingJobStore(store, MessageActors.Of(provider));
        });
    }

    private void BuildJobsLate()
    {
        ServiceDescriptor? before = Find<IJobFactory>();
        quartz.UseJobFactory<LateContainerJobFactory>();
        if (before is not null && before == Find<IJobFactory>())
        {
            _services[_services.IndexOf(before)] = ServiceDescriptor.KeyedSingleton<IJobFactory>(
                _key, (provider, _) => new LateJobFactory((IJobFactory)Create(before, provider)));
        }
    }

    private ServiceDescriptor? Find<TPart>() =>
        _services.LastOrDefault(service => service.ServiceType == typeof(TPart) && Equals(service.ServiceKey, _key));

    private object Create(ServiceDescriptor part, IServiceProvider provider) => part.IsKeyedService
        ? part.KeyedImplementationInstance
            ?? part.KeyedImplementationFactory?.Invoke(provider, _key)
            ?? ActivatorUtilities.CreateInstance(provider, part.KeyedImplementationType!)
        : part.ImplementationInstance
            ?? part.ImplementationFactory?.Invoke(provider)
            ?? ActivatorUtilities.CreateInstance(provider, part.ImplementationType!);
}

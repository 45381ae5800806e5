using Behalf.Hangfire.EntityFrameworkCore.Table;
using Behalf.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>A context that the host's services can create, by its own type or through a factory.</summary>
internal sealed class RegisteredContext(IServiceProvider root, ServiceDescriptor service, Type type)
{
    public string Name => type.Name;

    /// <summary>A singleton context is left out, because the app may be using it at the same time.</summary>
    public static List<RegisteredContext> AllOf(HostServices host) =>
    [
        .. from service in host.Registered
           let type = ContextTypeOf(service)
           where type is { ContainsGenericParameters: false }
           group service by (type, service.ServiceKey) into ways
           select new RegisteredContext(host.Root, ways.Last(), ways.Key.type),
    ];

    public ContextSource Create()
    {
        AsyncServiceScope scope = root.CreateAsyncScope();
        try
        {
            object made = scope.ServiceProvider.GetRequiredKeyedService(service.ServiceType, service.ServiceKey);
            if (made is DbContext db)
            {
                return new(db, scope, ownsContext: false);
            }

            object created = service.ServiceType.GetMethod(nameof(IDbContextFactory<>.CreateDbContext))!.Invoke(
                made, null)!;
            return new((DbContext)created, scope, ownsContext: true);
        }
        catch
        {
            scope.Dispose();
            throw;
        }
    }

    private static Type? ContextTypeOf(ServiceDescriptor service)
    {
        Type type = service.ServiceType;
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IDbContextFactory<>))
        {
            return type.GenericTypeArguments.FirstOrDefault();
        }

        return type.IsAssignableTo(typeof(DbContext)) && service.Lifetime != ServiceLifetime.Singleton ? type : null;
    }
}

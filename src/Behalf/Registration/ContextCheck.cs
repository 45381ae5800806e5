using System.Collections;
using System.Reflection;
using Behalf.Diagnostics;
using Behalf.Policies;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Behalf.Registration;

/// <summary>As the host starts, looks for a registered EF Core context that would leave protected types open.</summary>
/// <remarks>
/// Where UseBehalf is never called, no code of Behalf's EF Core package runs. So the check is here, and knows EF Core
/// by its names.
/// </remarks>
internal sealed partial class ContextCheck
{
    private const string Ef = "Microsoft.EntityFrameworkCore";

    public static void Register(IServiceCollection services, PolicyOptions options) => services
        .AddOptions<ContextCheck>()
        .Configure<IServiceProvider>((_, provider) => Run(services, options, provider))
        .ValidateOnStart();

    private static void Run(IServiceCollection services, PolicyOptions options, IServiceProvider provider)
    {
        Source[] sources = [.. services.Select(SourceOf).OfType<Source>().Distinct()];
        if (sources.Length == 0)
        {
            return;
        }

        ActorTelemetry telemetry = provider.GetRequiredService<ActorTelemetry>();
        List<string> problems = [];
        foreach (Source source in sources)
        {
            if (OpenTypeIn(source, provider, options.Strict, telemetry.Logger) is not { } open)
            {
                continue;
            }

            if (!options.Strict)
            {
                telemetry.WarnOnce(StrictCase.ContextWithoutBehalf, source.Context.Name);
                continue;
            }

            problems.Add($"{source.Context.Name} maps {open.Name}, which has a policy, but no rule would apply there. "
                + "Add UseBehalf(services) to its options, also where a test host replaces them.");
        }

        if (problems.Count > 0)
        {
            throw new PolicyException([.. problems.Distinct()]);
        }
    }

    private static Source? SourceOf(ServiceDescriptor service)
    {
        Type type = service.ServiceType;
        Type? made = service.IsKeyedService
            ? service.KeyedImplementationType ?? service.KeyedImplementationInstance?.GetType()
            : service.ImplementationType ?? service.ImplementationInstance?.GetType();
        Type? context = type is { Namespace: Ef, Name: "IDbContextFactory`1", IsConstructedGenericType: true }
            ? type.GenericTypeArguments[0]
            : new[] { made, type }.FirstOrDefault(IsContext);
        return context is null || type.ContainsGenericParameters ? null : new(type, service.ServiceKey, context);
    }

    private static bool IsContext(Type? type) =>
        type is not null && (type is { Namespace: Ef, Name: "DbContext" } || IsContext(type.BaseType));

    private static Type? OpenTypeIn(Source source, IServiceProvider provider, bool isStrict, ILogger logger)
    {
        AsyncServiceScope scope = provider.CreateAsyncScope();
        try
        {
            // Making a context builds its model, which only Strict() may move ahead to the start.
            return !isStrict && OptionsUseBehalf(source.Context, scope.ServiceProvider)
                ? null
                : OpenTypeIn(source, scope.ServiceProvider);
        }
        catch (Exception failure) when (!isStrict || failure is not PolicyException)
        {
            // Its options may need a request or a tenant.
            if (isStrict)
            {
                LogUnchecked(logger, source.Context.Name, failure);
            }

            return null;
        }
        finally
        {
            scope.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }

    private static Type? OpenTypeIn(Source source, IServiceProvider scope)
    {
        object service = source.Key is null
            ? scope.GetRequiredService(source.Service)
            : scope.GetRequiredKeyedService(source.Service, source.Key);
        using var made = IsContext(service.GetType())
            ? null
            : source.Service.GetMethod("CreateDbContext")?.Invoke(service, null) as IDisposable;
        object context = made ?? service;
        if (!IsContext(context.GetType()))
        {
            return null;
        }

        var inside = (IServiceProvider)Get(context, $"{Ef}.Infrastructure.IInfrastructure`1", "get_Instance");
        if (inside.GetService(typeof(PolicySet)) is not null)
        {
            return null;
        }

        PolicySet policies = PolicySet.Of(scope);
        object model = inside.GetRequiredService(EfType(context.GetType(), "Metadata.IModel"));
        return ((IEnumerable)Get(model, $"{Ef}.Metadata.IModel", "GetEntityTypes")).Cast<object>()
            .Select(entity => (Type)Get(entity, $"{Ef}.Metadata.IReadOnlyTypeBase", "get_ClrType"))
            .FirstOrDefault(type => policies.Find(type) is not null);
    }

    private static bool OptionsUseBehalf(Type context, IServiceProvider scope) =>
        scope.GetService(EfType(context, "DbContextOptions`1").MakeGenericType(context)) is { } options
        && ((IEnumerable)Get(options, $"{Ef}.Infrastructure.IDbContextOptions", "get_Extensions")).Cast<object>()
            .Any(extension => extension.GetType().Assembly.GetName().Name == "Behalf.EntityFrameworkCore");

    private static Type EfType(Type context, string name) => context.BaseType == typeof(object)
        ? context.Assembly.GetType($"{Ef}.{name}", throwOnError: true)!
        : EfType(context.BaseType!, name);

    private static object Get(object target, string contract, string method) =>
        target.GetType().GetInterface(contract)!.GetMethod(method, Type.EmptyTypes)!
            .Invoke(target, BindingFlags.DoNotWrapExceptions, null, null, null)!;

    [LoggerMessage(
        11,
        LogLevel.Warning,
        "{Context} cannot be made while the host starts, so Strict() could not check that it has UseBehalf.",
        EventName = "ContextUnchecked")]
    private static partial void LogUnchecked(ILogger logger, string context, Exception failure);

    /// <summary>A service that is a context, or that makes one.</summary>
    private sealed record Source(Type Service, object? Key, Type Context);
}

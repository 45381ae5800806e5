using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.History;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Saving;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Saving.Inline;
using Behalf.EntityFrameworkCore.Saving.Pinned;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.EntityFrameworkCore.Tracking;
using Behalf.Hosting;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Behalf.EntityFrameworkCore.Setup;

/// <summary>Carries one host's policies to its contexts, and wraps the EF Core services that enforce them.</summary>
internal sealed class BehalfOptions(PolicyHost host, HostServices container) : IDbContextOptionsExtension
{
    public PolicyHost Host => host;

    public HostServices Container => container;

    public DbContextOptionsExtensionInfo Info => field ??= new ExtensionInfo(this);

    public void ApplyServices(IServiceCollection services)
    {
        // Hosts share these services, so each context must find its own host through its options.
        services.AddScoped(provider =>
            provider.GetRequiredService<IDbContextOptions>().FindExtension<BehalfOptions>()!.Host);
        services.AddScoped(provider => provider.GetRequiredService<PolicyHost>().Policies);
        services.Replace(ServiceDescriptor.Singleton<IModelSource, PolicyModelSource>());
        services.AddSingleton<SharedDialect>();
        services.AddScoped<IConventionSetPlugin, HistoryConvention>();
        services.AddScoped<IMethodCallTranslatorPlugin>(provider =>
            new WideOperands(provider.GetRequiredService<IRelationalTypeMappingSource>(), DialectOf(provider).Queries));
        services.AddScoped<IMethodCallTranslatorPlugin, ListedTests>();
        AddToQueries(services);
        AddToSaves(services);
        TrackerGuard.Register(services);
        services.AddScoped<ActorBoundDatabase.Witness>();
        services.AddSingleton<IInterceptor, ServiceCheck>();
    }

    public void Validate(IDbContextOptions options)
    {
        IDbContextOptionsExtension? provider =
            options.Extensions.FirstOrDefault(other => other.Info.IsDatabaseProvider);
        if (provider is not (null or RelationalOptionsExtension))
        {
            throw new InvalidOperationException(
                "Behalf needs a relational database provider, because its rules become SQL. "
                + "In tests, use SQLite in memory: UseSqlite(connection), "
                + "with an open connection to \"Data Source=:memory:\".");
        }

        CoreOptionsExtension? core = options.FindExtension<CoreOptionsExtension>();
        if (core is null or { ReplacedServices: null, InternalServiceProvider: null })
        {
            return;
        }

        Type[] ofRawSql = host.Policies.IsStrict
            ? [typeof(IDatabaseFacadeDependencies), typeof(IRelationalDatabaseFacadeDependencies)]
            : [];
        Type[] enforcing = [typeof(IDatabase), typeof(IModelSource), TrackerGuard.Service, .. ofRawSql];
        bool replacesOne = core.ReplacedServices?.Keys.Any(replaced => enforcing.Contains(replaced.Item1)) == true;
        if (replacesOne || core.InternalServiceProvider is not null)
        {
            throw new InvalidOperationException(
                "These options would switch Behalf off. Remove UseInternalServiceProvider, and ReplaceService of "
                + $"{string.Join(", ", enforcing.Select(type => type.Name))}.");
        }
    }

    /// <summary>
    /// These wrap the factories where EF Core hands them to its pipeline, and not where they are registered.
    /// So another extension may replace or decorate a factory, before or after UseBehalf, and both take effect.
    /// </summary>
    private static void AddToQueries(IServiceCollection services)
    {
        Wrap<QueryCompilationContextDependencies>(services, (steps, _) => steps with
        {
            QueryTranslationPreprocessorFactory =
                new ScopingPreprocessor.Factory(steps.QueryTranslationPreprocessorFactory, steps.Context),
            QueryTranslationPostprocessorFactory =
                new WrittenTableGuard.Factory(steps.QueryTranslationPostprocessorFactory, steps.Context),
        });
        Wrap<RelationalShapedQueryCompilingExpressionVisitorDependencies>(services, (steps, provider) => steps with
        {
            RelationalParameterBasedSqlProcessorFactory =
                new RoleSqlProcessor.Factory(
                    steps.RelationalParameterBasedSqlProcessorFactory, ProcessorNeeds(provider)),
        });
        Wrap<IRelationalDatabaseFacadeDependencies>(services, (inner, provider) =>
            new RawSql.Facade(inner, provider.GetRequiredService<PolicyHost>()));
    }

    private static void AddToSaves(IServiceCollection services)
    {
        Wrap<IDatabase>(services, (inner, provider) =>
        {
            var checkedDatabase = new CheckedDatabase(inner, ContextOf(provider));
            provider.GetRequiredService<ActorBoundDatabase.Witness>().Inner = checkedDatabase;
            return new ActorBoundDatabase(checkedDatabase, ContextOf(provider));
        });
        Wrap<IRelationalParameterBasedSqlProcessorFactory>(services, (inner, provider) =>
            new TableReads.Factory(inner, ProcessorNeeds(provider), DialectOf(provider)));
        Wrap<IModificationCommandBatchFactory>(services, (inner, provider) =>
            new PinningBatchFactory(inner, provider.GetRequiredService<ISqlGenerationHelper>(), DialectOf(provider)));
        Extend<HistoryLastPreparer>(services);
        Extend<CommandLogger>(services);
        services.AddScoped<IMethodCallTranslatorPlugin, JsonColumnText>();
        services.AddScoped<IDiagnosticsLogger<DbLoggerCategory.Update>, SaveLogger>();
        services.AddScoped<ConflictWatch>();
        services.AddSingleton<IInterceptor, ConflictWatch.Interceptor>();
        services.AddSingleton<IInterceptor, CommitWatch>();
    }

    private static RelationalParameterBasedSqlProcessorDependencies ProcessorNeeds(IServiceProvider provider) =>
        provider.GetRequiredService<RelationalParameterBasedSqlProcessorDependencies>();

    private static DbContext ContextOf(IServiceProvider provider) =>
        provider.GetRequiredService<ICurrentDbContext>().Context;

    private static Dialect DialectOf(IServiceProvider provider) =>
        provider.GetRequiredService<SharedDialect>().Value ??= Dialect.Of(ContextOf(provider));

    /// <summary>Puts a subclass in the place of one of EF Core's own services, and of no other.</summary>
    private static void Extend<TOurs>(IServiceCollection services)
    {
        if (services.LastOrDefault(service => service.ImplementationType == typeof(TOurs).BaseType) is { } own)
        {
            services[services.IndexOf(own)] = new(own.ServiceType, typeof(TOurs), own.Lifetime);
        }
    }

    private static void Wrap<TService>(IServiceCollection services, Func<TService, IServiceProvider, TService> wrap)
        where TService : class
    {
        ServiceDescriptor inner = services.LastOrDefault(service => service.ServiceType == typeof(TService))
            ?? throw new InvalidOperationException(
                "UseBehalf came before the database provider. Write options.UseSqlite(...).UseBehalf(services).");
        Func<IServiceProvider, object> create = inner.ImplementationFactory ?? FactoryOf(inner.ImplementationType!);
        services[services.IndexOf(inner)] =
            new(typeof(TService), provider => wrap((TService)create(provider), provider), inner.Lifetime);
    }

    /// <summary>An unpooled context makes its services anew, so a sole constructor is looked up once.</summary>
    private static Func<IServiceProvider, object> FactoryOf(Type service)
    {
        if (service.GetConstructors().Length > 1)
        {
            return provider => ActivatorUtilities.CreateInstance(provider, service);
        }

        ObjectFactory? factory = null;
        return provider => (factory ??= ActivatorUtilities.CreateFactory(service, []))(provider, null);
    }

    /// <summary>Contexts that share their services have one provider, so only the first is asked for it.</summary>
    private sealed class SharedDialect
    {
        public Dialect? Value { get; set; }
    }

    private sealed class ExtensionInfo(BehalfOptions extension) : DbContextOptionsExtensionInfo(extension)
    {
        public override bool IsDatabaseProvider => false;

        public override string LogFragment => "using Behalf ";

        public override int GetServiceProviderHashCode() => 0;

        public override bool ShouldUseSameServiceProvider(DbContextOptionsExtensionInfo other) =>
            other is ExtensionInfo;

        public override void PopulateDebugInfo(IDictionary<string, string> debugInfo) => debugInfo["Behalf"] = "1";
    }
}

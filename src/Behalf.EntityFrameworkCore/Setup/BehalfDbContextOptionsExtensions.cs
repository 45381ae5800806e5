using Behalf.Diagnostics;
using Behalf.EntityFrameworkCore.Setup;
using Behalf.Hosting;
using Behalf.Policies;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Puts a context under the app's policies.</summary>
public static class BehalfDbContextOptionsExtensions
{
    /// <summary>
    /// Scopes the context's queries and checks its saves. Call it after the database provider's method.
    /// </summary>
    public static DbContextOptionsBuilder UseBehalf(this DbContextOptionsBuilder options, IServiceProvider services)
    {
        PolicySet policies = PolicySet.Of(services);
        policies.Relations.ExpectsModel = true;
        TimeProvider clock = services.GetRequiredService<TimeProvider>();
        var extension = new BehalfOptions(
            new(policies, clock, services.GetRequiredService<ActorTelemetry>()),
            services.GetRequiredService<HostServices>());
        ((IDbContextOptionsBuilderInfrastructure)options).AddOrUpdateExtension(extension);
        return options;
    }

    /// <inheritdoc cref="UseBehalf(DbContextOptionsBuilder, IServiceProvider)"/>
    public static DbContextOptionsBuilder<TContext> UseBehalf<TContext>(
        this DbContextOptionsBuilder<TContext> options, IServiceProvider services)
        where TContext : DbContext =>
        (DbContextOptionsBuilder<TContext>)((DbContextOptionsBuilder)options).UseBehalf(services);
}

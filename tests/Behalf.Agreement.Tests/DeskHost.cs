using Behalf.TestSupport;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Agreement.Tests;

/// <summary>One database, and a host on it for each rule set.</summary>
public sealed class DeskHost : IDisposable
{
    private readonly string _file = Path.Combine(Path.GetTempPath(), $"behalf-{Guid.NewGuid():N}.db");
    private readonly string? _postgres;

    public DeskHost(bool postgres)
    {
        Assert.SkipWhen(postgres && !PostgresServer.IsInstalled, PostgresServer.SkipReason);
        _postgres = postgres ? PostgresServer.Shared.CreateDatabase() : null;
    }

    public ServiceProvider Start(RuleSet rules)
    {
        var services = new ServiceCollection();
        services.AddSingleton(rules).AddBehalf<User>().AddPoliciesFrom(typeof(DeskHost).Assembly);
        services.AddPooledDbContextFactory<Desk>((provider, options) =>
            (_postgres is null ? options.UseSqlite($"Data Source={_file};Pooling=False") : options.UseNpgsql(_postgres)).UseBehalf(provider));
        return services.BuildServiceProvider();
    }

    public void Dispose() => File.Delete(_file);
}

using System.Diagnostics;
using Behalf.Benchmarks.Tables;

namespace Behalf.Benchmarks;

/// <summary>A cold process that builds a model of 200 types and has its first query translated.</summary>
internal static class StartupWork
{
    public const string Argument = "--start-once";

    public static Task<Pair> CreateAsync() => Task.FromResult(new Pair(() => SpawnAsync("plain"), () => SpawnAsync("behalf")) { RunsElsewhere = true });

    public static void StartOnce(bool withBehalf)
    {
        var services = new ServiceCollection();
        if (withBehalf)
        {
            services.AddBehalf<Member>().AddPoliciesFrom(typeof(Table00).Assembly);
        }

        services.AddDbContext<WideDb>((provider, options) =>
            _ = withBehalf ? options.UseSqlite("Data Source=:memory:").UseBehalf(provider) : options.UseSqlite("Data Source=:memory:"));
        using ServiceProvider host = services.BuildServiceProvider();
        using IDisposable? scope = withBehalf ? Current.As(Member.Dispatcher) : null;
        IQueryable<Table00> rows = host.GetRequiredService<WideDb>().Set<Table00>();
        int firm = Member.Dispatcher.FirmId;
        _ = (withBehalf ? rows : rows.Where(row => row.FirmId == firm)).ToQueryString();
    }

    private static async Task SpawnAsync(string mode)
    {
        using Process process = Process.Start("dotnet", [typeof(StartupWork).Assembly.Location, Argument, mode]);
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"The {mode} start failed.");
        }
    }

    private sealed class WideDb(DbContextOptions<WideDb> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            foreach (Type table in typeof(Table00).Assembly.GetTypes()
                .Where(type => type.Namespace == typeof(Table00).Namespace && type.BaseType == typeof(object) && type.IsPublic))
            {
                modelBuilder.Entity(table);
            }
        }
    }
}

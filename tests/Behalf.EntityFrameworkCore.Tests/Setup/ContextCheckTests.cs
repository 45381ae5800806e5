using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging.Testing;

namespace Behalf.Tests;

/// <summary>A context that maps a protected type and lacks UseBehalf does not go unnoticed.</summary>
public sealed class ContextCheckTests
{
    private static readonly Dictionary<string, Action<IServiceCollection>> WithoutBehalf = new()
    {
        ["plain"] = services => services.AddDbContext<ShopDb>(Sqlite),
        ["pool"] = services => services.AddDbContextPool<ShopDb>(Sqlite),
        ["factory"] = services => services.AddDbContextFactory<ShopDb>(Sqlite).RemoveAll<ShopDb>(),
        ["keyed"] = services => services.AddKeyedScoped("reports", (_, _) => new ShopDb(Options())),
        ["replaced options"] = services => services.AddDbContext<ShopDb>(Protected).Replace(ServiceDescriptor.Singleton(Options())),
        ["in-memory provider"] = services => services.AddDbContext<NotesDb>(options =>
            TestStore.AllowManyServiceProviders(options.UseInMemoryDatabase("notes"))),
    };

    public static TheoryData<string> Registrations => [.. WithoutBehalf.Keys];

    [Theory]
    [MemberData(nameof(Registrations))]
    public async Task It_stops_a_strict_host_from_starting(string registration)
    {
        using IHost host = Build(strict: true, WithoutBehalf[registration]);
        PolicyException stop = await Assert.ThrowsAsync<PolicyException>(() => host.StartAsync());
        Assert.Contains("Add UseBehalf(services)", Assert.Single(stop.Problems), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Registrations))]
    public async Task Any_other_host_starts_with_one_warning(string registration) =>
        Assert.Contains("lacks UseBehalf", Assert.Single(await WarningsAsync(strict: false, WithoutBehalf[registration])), StringComparison.Ordinal);

    [Fact]
    public async Task A_context_that_is_made_past_its_registered_options_stops_the_host_too()
    {
        using IHost host = Build(strict: true, services => services.AddDbContext<ShopDb>(Protected).AddScoped(_ => new ShopDb(Options())));
        await Assert.ThrowsAsync<PolicyException>(() => host.StartAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_context_with_UseBehalf_or_without_protected_types_is_fine(bool strict) =>
        Assert.Empty(await WarningsAsync(strict, services => services.AddDbContextPool<ShopDb>(Protected).AddDbContext<KeysDb>(Sqlite)));

    [Fact]
    public async Task A_context_that_needs_a_request_cannot_be_checked_and_the_log_says_so()
    {
        string[] warnings = await WarningsAsync(strict: true, services =>
            services.AddDbContext<ShopDb>(options => options.UseSqlite($"Data Source={Current.Actor<Member>().FirmId}.db")));
        Assert.StartsWith("ShopDb cannot be made while the host starts", Assert.Single(warnings), StringComparison.Ordinal);
    }

    private static void Sqlite(DbContextOptionsBuilder options) => TestStore.UseProvider(options, TestDatabase.Sqlite);

    private static void Protected(IServiceProvider services, DbContextOptionsBuilder options) =>
        TestStore.UseProvider(options, TestDatabase.Sqlite).UseBehalf(services);

    private static DbContextOptions<ShopDb> Options() => TestStore.InMemorySqlite<ShopDb>().Options;

    private static IHost Build(bool strict, Action<IServiceCollection> register)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        BehalfBuilder<Member> behalf = builder.Services.AddFakeLogging().AddBehalf<Member>();
        ShopTest.AddPolicies(strict ? behalf.Strict() : behalf);
        register(builder.Services);
        return builder.Build();
    }

    private static async Task<string[]> WarningsAsync(bool strict, Action<IServiceCollection> register)
    {
        using IHost host = Build(strict, register);
        await host.StartAsync();
        await host.StopAsync();
        return
        [
            .. host.Services.GetRequiredService<FakeLogCollector>().GetSnapshot()
                .Where(entry => entry.Id.Name is "NotStrict" or "ContextUnchecked")
                .Select(entry => entry.Message),
        ];
    }

    private sealed class NotesDb(DbContextOptions<NotesDb> options) : DbContext(options)
    {
        public DbSet<Board> Boards => Set<Board>();
    }

    private sealed class KeysDb(DbContextOptions<KeysDb> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.Entity<Label>().Ignore(label => label.Boards);
    }
}

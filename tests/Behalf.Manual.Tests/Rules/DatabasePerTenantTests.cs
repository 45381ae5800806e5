using System.Security.Claims;

namespace Behalf.Manual.Tests.Rules.DatabasePerTenant;

// begin-snippet: tenant-db-model
public sealed class User
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
}

public sealed class Project
{
    public int Id { get; set; }
    public string Name { get; set; } = "";
}

public sealed class UserPolicy : Policy<Member, User>
{
    public UserPolicy() => Allow(Access.Read, (me, user) => user.Id == me.Id);
}

public sealed class ProjectPolicy : Policy<Member, Project>
{
    public ProjectPolicy() => Allow(Access.All, (me, project) => true);
}
// end-snippet

// begin-snippet: tenant-db-actor
public sealed record Member(ActorKey Key, int Id) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        return user is null ? null : new Member(new ActorKey(user.Subject, Tenant: key.Tenant), user.Id);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Project> Projects => Set<Project>();
}

public sealed class DatabasePerTenantTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [];

    [Fact]
    public async Task Each_user_reaches_their_tenants_database_and_must_be_known_there()
    {
        Assert.Equal("""200 ["north"]""", await SendAsync("north-clerk@north", "GET /projects"));
        Assert.Equal("""200 ["south"]""", await SendAsync("south-clerk@south", "GET /projects"));
        Assert.Equal("401", await SendAsync("north-clerk@south", "GET /projects"));
        Assert.Equal("401", await SendAsync("north-clerk", "GET /projects"));
    }

    [Fact]
    public async Task System_stays_in_the_tenant_where_it_began_and_without_one_has_no_database()
    {
        using (Current.As(new Member(new("south-clerk", Tenant: "south"), 1)))
        {
            Assert.Equal("south", await NameAsSystemAsync());
        }

        Exception failure = await Assert.ThrowsAsync<InvalidOperationException>(NameAsSystemAsync);
        Assert.Contains("No database is set up", failure.Message);
    }

    protected override void AddDatabase(WebApplicationBuilder builder)
    {
        builder.Configuration["Tenants:north"] = $"Data Source={PathOf("north.db")};Pooling=False";
        builder.Configuration["Tenants:south"] = $"Data Source={PathOf("south.db")};Pooling=False";

        // begin-snippet: tenant-db-context
        builder.Services.AddDbContext<AppDb>((services, options) =>
        {
            string? tenant = (Current.Key ?? Current.Origin)?.Tenant;
            string connection = builder.Configuration[$"Tenants:{tenant}"]
                ?? throw new InvalidOperationException($"No database is set up for the tenant '{tenant}'.");
            options.UseSqlite(connection).UseBehalf(services);
        });
        // end-snippet
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: tenant-db-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<UserPolicy>().AddPolicy<ProjectPolicy>()
            .MapClaims(user => user.FindFirstValue("tenant") is { } tenant
                ? new ActorKey(user.FindFirstValue(ClaimTypes.NameIdentifier)!, Tenant: tenant)
                : null);
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: tenant-db-use
        app.MapGet("/projects", (AppDb db) => db.Projects.Select(project => project.Name).ToListAsync()).RequireActor();
        // end-snippet
    }

    protected override async Task SeedAndStartAsync()
    {
        WebApplication app = App;

        // begin-snippet: tenant-db-create
        foreach (IConfigurationSection tenant in app.Configuration.GetSection("Tenants").GetChildren())
        {
            await using var db = new AppDb(
                new DbContextOptionsBuilder<AppDb>().UseSqlite(tenant.Value).UseBehalf(app.Services).Options);
            await db.Database.EnsureCreatedAsync(); // With migrations, call MigrateAsync.
        }
        // end-snippet

        foreach (string tenant in new[] { "north", "south" })
        {
            using IDisposable actor = Current.As(new Member(new("installer", Tenant: tenant), 0));
            using IDisposable system = Current.AsSystem("seed");
            await using AsyncServiceScope scope = app.Services.CreateAsyncScope();
            AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
            db.AddRange(new User { Subject = $"{tenant}-clerk" }, new Project { Name = tenant });
            await db.SaveChangesAsync();
        }

        await app.StartAsync();
    }

    private async Task<string> NameAsSystemAsync()
    {
        using IDisposable system = Current.AsSystem("test");
        await using AsyncServiceScope scope = App.Services.CreateAsyncScope();
        return (await scope.ServiceProvider.GetRequiredService<AppDb>().Projects.SingleAsync()).Name;
    }
}

namespace Behalf.Manual.Tests.Rules.Tenants;

// begin-snippet: tenants-model
public interface ITenantOwned
{
    int TenantId { get; set; }
}

public sealed class User : ITenantOwned
{
    public int Id { get; set; }
    public int TenantId { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
}

public sealed class Project : ITenantOwned
{
    public int Id { get; set; }
    public int TenantId { get; set; }
    public string Name { get; set; } = "";
}
// end-snippet

// begin-snippet: tenants-actor
public sealed record Member(ActorKey Key, int TenantId) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        return user is null ? null : new Member(new ActorKey(user.Subject), user.TenantId);
    }
}
// end-snippet

// begin-snippet: tenants-policy
public sealed class TenantPolicy : Policy<Member, ITenantOwned>
{
    public TenantPolicy()
    {
        Require((me, row) => row.TenantId == me.TenantId);
        StampOnCreate(row => row.TenantId, me => me.TenantId);
    }
}

public sealed class ProjectPolicy : Policy<Member, Project>
{
    public ProjectPolicy() => Allow(Access.All, (me, project) => true);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Project> Projects => Set<Project>();
}

public sealed class TenantTests : RecipeTest<AppDb>
{
    private static readonly Member North = new(new("north"), TenantId: 1);

    protected override object[] Rows =>
    [
        new User { Subject = "north", TenantId = 1 },
        new User { Subject = "south", TenantId = 2 },
        new Project { Id = 1, TenantId = 1, Name = "Bridge" },
        new Project { Id = 2, TenantId = 2, Name = "Tunnel" },
    ];

    [Fact]
    public async Task A_user_lists_adds_and_deletes_in_their_own_tenant_only()
    {
        Assert.Equal("200", await SendAsync("north", "POST /projects", new { Name = "Road", TenantId = 2 }));
        Assert.Equal("404", await SendAsync("north", "DELETE /projects/2"));
        Assert.Equal("200", await SendAsync("north", "DELETE /projects/1"));

        Assert.Equal("""200 ["Road"]""", await SendAsync("north", "GET /projects"));
        Assert.Equal("""200 ["Tunnel"]""", await SendAsync("south", "GET /projects"));
    }

    [Fact]
    public async Task No_row_changes_tenant_and_the_tenants_policy_alone_grants_nothing()
    {
        await RefusedAsync(North, async db => (await db.Projects.SingleAsync()).TenantId = 2);

        Assert.Equal(1, await ReadAsync(North, db => db.Projects.IgnoreQueryFilters().CountAsync()));
        Assert.Equal(0, await ReadAsync(North, db => db.Users.CountAsync()));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: tenants-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<TenantPolicy>().AddPolicy<ProjectPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: tenants-use
        app.MapGet("/projects", (AppDb db) => db.Projects.Select(project => project.Name).ToListAsync()).RequireActor();

        app.MapPost("/projects", async (AppDb db, Project project) =>
        {
            db.Projects.Add(project);
            await db.SaveChangesAsync();
        }).RequireActor();

        app.MapDelete("/projects/{id}", async (AppDb db, int id) =>
        {
            db.Projects.Remove(new Project { Id = id });
            await db.SaveChangesAsync();
        }).RequireActor();
        // end-snippet
    }
}

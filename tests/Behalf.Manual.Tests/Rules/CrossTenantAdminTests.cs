namespace Behalf.Manual.Tests.Rules.CrossTenantAdmin;

// begin-snippet: admin-model
public interface ITenantOwned
{
    int TenantId { get; set; }
}

public sealed class Project : ITenantOwned
{
    public int Id { get; set; }
    public int TenantId { get; set; }
    public string Name { get; set; } = "";
}

public sealed class User
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
    public int? TenantId { get; set; } // Null for an admin.
    public bool IsAdmin { get; set; }
}

public sealed record Member(ActorKey Key, int? TenantId, bool IsAdmin) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        return user is null ? null : new Member(new ActorKey(user.Subject), user.TenantId, user.IsAdmin);
    }
}
// end-snippet

// begin-snippet: admin-policy
public sealed class TenantPolicy : Policy<Member, ITenantOwned>
{
    public TenantPolicy()
    {
        Require((me, row) => row.TenantId == me.TenantId || me.IsAdmin);
        RequireOfChange((me, was, now) => now.TenantId == was.TenantId).Because("A row stays in its tenant.");
    }
}

public sealed class ProjectPolicy : Policy<Member, Project>
{
    public ProjectPolicy()
    {
        Allow(Access.All, (me, project) => !me.IsAdmin);
        Allow(Access.Read | Access.Create | Access.Update, (me, project) => me.IsAdmin);
        KeepHistory();
    }
}

public sealed class UserPolicy : Policy<Member, User>
{
    public UserPolicy() => Allow(Access.Read, (me, user) => user.Subject == me.Key.User);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Project> Projects => Set<Project>();
}

public sealed class CrossTenantAdminTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
    [
        new User { Subject = "admin", IsAdmin = true },
        new User { Subject = "north", TenantId = 1 },
        new User { Subject = "stray" },
        new Project { Id = 1, TenantId = 1 },
        new Project { Id = 2, TenantId = 2 },
    ];

    [Fact]
    public async Task An_admin_creates_in_any_tenant_under_their_own_name_and_a_user_only_in_theirs()
    {
        Assert.Equal("200", await SendAsync("admin", "POST /tenants/2/projects?name=Road"));
        Assert.Equal("200", await SendAsync("north", "POST /tenants/1/projects?name=Path"));
        Assert.StartsWith("403", await SendAsync("north", "POST /tenants/2/projects?name=Lane"));

        Member admin = await ResolveAsync<Member>("admin");
        Assert.Equal(4, await ReadAsync(admin, db => db.Projects.CountAsync()));
        Assert.Equal(2, await ReadAsync(await ResolveAsync<Member>("north"), db => db.Projects.CountAsync()));
        Assert.Equal(0, await ReadAsync(await ResolveAsync<Member>("stray"), db => db.Projects.CountAsync()));
        HistoryEntry entry = Assert.Single(await ReadAsync(admin, db => db.HistoryOfAsync(new Project { Id = 3 })));
        Assert.Equal("admin", entry.Actor!.User);
    }

    [Fact]
    public async Task An_admin_edits_a_project_but_neither_moves_nor_deletes_it()
    {
        Member admin = await ResolveAsync<Member>("admin");

        await SaveAsync(admin, async db => (await db.Projects.FindAsync(2))!.Name = "Tunnel");

        await RefusedAsync(admin, async db => db.Remove((await db.Projects.FindAsync(2))!));
        AccessDeniedException moved =
            await RefusedAsync(admin, async db => (await db.Projects.FindAsync(2))!.TenantId = 1);
        Assert.Equal("A row stays in its tenant.", moved.Reason);
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: admin-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<TenantPolicy>().AddPolicy<ProjectPolicy>().AddPolicy<UserPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: admin-use
        app.MapPost("/tenants/{tenantId}/projects", async (AppDb db, int tenantId, string name) =>
        {
            db.Projects.Add(new Project { TenantId = tenantId, Name = name });
            await db.SaveChangesAsync();
        }).RequireActor();
        // end-snippet
    }
}

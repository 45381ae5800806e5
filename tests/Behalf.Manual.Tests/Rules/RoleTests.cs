#pragma warning disable CA1711 // Permission is what an app would call this table.

namespace Behalf.Manual.Tests.Rules.Roles;

// begin-snippet: roles-model
public enum Role
{
    Staff,
    Auditor,
    Admin,
}

public sealed class User
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
    public Role Role { get; set; }
}

public sealed class Report
{
    public int Id { get; set; }
    public string Title { get; set; } = "";
}

public sealed class Permission
{
    public int Id { get; set; }
    public int UserId { get; set; }
    public int ReportId { get; set; }
    public bool CanEdit { get; set; }
}
// end-snippet

// begin-snippet: roles-actor
public sealed record Member(ActorKey Key, int Id, Role Role) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        User? user = await db.Users.SingleOrDefaultAsync(user => user.Subject == key.User, ct);
        return user is null ? null : new Member(new ActorKey(user.Subject), user.Id, user.Role);
    }
}
// end-snippet

// begin-snippet: roles-policy
public sealed class ReportPolicy : Policy<Member, Report>
{
    public ReportPolicy()
    {
        Allow(Access.All, (me, report) => me.Role == Role.Admin);
        Allow(Access.Read, (me, report) => me.Role == Role.Auditor);

        Allow(Access.Read, (me, report) => Rows<Permission>().Any(p => p.ReportId == report.Id && p.UserId == me.Id));
        Allow(Access.Update, (me, report) =>
            Rows<Permission>().Any(p => p.ReportId == report.Id && p.UserId == me.Id && p.CanEdit));
    }
}

public sealed class PermissionPolicy : Policy<Member, Permission>
{
    public PermissionPolicy() => Allow(Access.All, (me, permission) => me.Role == Role.Admin);
}

public sealed class UserPolicy : Policy<Member, User>
{
    public UserPolicy()
    {
        Allow(Access.All, (me, user) => me.Role == Role.Admin);
        Allow(Access.Read, (me, user) => user.Id == me.Id);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<User> Users => Set<User>();
    public DbSet<Report> Reports => Set<Report>();
    public DbSet<Permission> Permissions => Set<Permission>();
}

public sealed class RoleTests : RecipeTest<AppDb>
{
    private static readonly Member Admin = new(new("admin"), 1, Role.Admin);
    private static readonly Member Staff = new(new("staff"), 3, Role.Staff);

    protected override object[] Rows =>
    [
        new User { Id = 1, Subject = "admin", Role = Role.Admin },
        new User { Id = 2, Subject = "auditor", Role = Role.Auditor },
        new User { Id = 3, Subject = "staff" },
        new Report { Id = 1, Title = "Sales" },
        new Report { Id = 2, Title = "Costs" },
        new Report { Id = 3, Title = "Pay" },
        new Permission { UserId = 3, ReportId = 1, CanEdit = true },
        new Permission { UserId = 3, ReportId = 2 },
    ];

    [Theory]
    [InlineData("admin", """["Sales","Costs","Pay"]""", """["Sales","Costs","Pay"]""")]
    [InlineData("auditor", """["Sales","Costs","Pay"]""", "[]")]
    [InlineData("staff", """["Sales","Costs"]""", """["Sales"]""")]
    public async Task Roles_and_permissions_add_up(string user, string readable, string editable)
    {
        Assert.Equal($"200 {readable}", await SendAsync(user, "GET /reports"));
        Assert.Equal($"200 {editable}", await SendAsync(user, "GET /reports/editable"));
    }

    [Fact]
    public async Task Only_an_admin_changes_rights_and_the_change_counts_at_the_next_request()
    {
        await SaveAsync(Staff, async db => (await db.Reports.FindAsync(1))!.Title = "Turnover");
        await RefusedAsync(Staff, async db => (await db.Reports.FindAsync(2))!.Title = "Mine");
        await RefusedAsync(Staff, async db => await db.AddAsync(new Permission { UserId = 3, ReportId = 3 }));
        await RefusedAsync(Staff, async db => (await db.Users.SingleAsync()).Role = Role.Admin);
        Assert.Equal("""200 ["Turnover","Costs"]""", await SendAsync("staff", "GET /reports"));

        await SaveAsync(Admin, db => db.Permissions.ExecuteDeleteAsync());
        Assert.Equal("200 []", await SendAsync("staff", "GET /reports"));

        await SaveAsync(Admin, async db => (await db.Users.FindAsync(3))!.Role = Role.Auditor);
        Assert.Equal("""200 ["Turnover","Costs","Pay"]""", await SendAsync("staff", "GET /reports"));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: roles-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<ReportPolicy>().AddPolicy<PermissionPolicy>().AddPolicy<UserPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: roles-use
        app.MapGet("/reports", (AppDb db) => db.Reports.Select(report => report.Title).ToListAsync()).RequireActor();

        app.MapGet("/reports/editable", (AppDb db) =>
            db.Reports.AllowedTo(Access.Update).Select(report => report.Title).ToListAsync()).RequireActor();
        // end-snippet
    }
}

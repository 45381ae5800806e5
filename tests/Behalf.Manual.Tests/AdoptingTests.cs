using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;

namespace Behalf.Manual.Tests;

public sealed class AdoptingTests : ManualTest
{
    [Fact]
    public async Task With_both_openings_an_app_behaves_as_before()
    {
        await using WebApplication app = Build(services =>
        {
            // begin-snippet: adopt-open
            services.AddBehalf<Member>().AddWeb().AddResolver<MemberResolver>()
                .UnprotectedByDefault()
                .AllowUndeclaredEndpoints();
            // end-snippet
        });
        app.MapGet("/count", (AppDb db) => db.Set<Memo>().CountAsync());
        await StartAsync<AppDb>(app, new Memo());

        Assert.Equal("1", await Client.GetStringAsync("/count"));
    }

    [Fact]
    public async Task A_user_who_registers_with_Identity_is_resolved_and_scoped()
    {
        await using WebApplication app = Build(services => AddBehalf(services).AddPolicy<MemoPolicy>());
        app.MapGet("/count", (AppDb db) => db.Set<Memo>().CountAsync()).RequireAuthorization();
        app.MapPost("/memos", (AppDb db) => db.Add(new Memo()).Context.SaveChangesAsync()).RequireAuthorization();
        await StartAsync<AppDb>(app, new Memo());
        var account = new { email = "clerk@example.com", password = "Long-enough-1" };

        (await Client.PostAsJsonAsync("/register", account)).EnsureSuccessStatusCode();
        (await Client.PostAsJsonAsync("/login?useCookies=true", account)).EnsureSuccessStatusCode();
        (await Client.PostAsync("/memos", null)).EnsureSuccessStatusCode();

        Assert.Equal("1", await Client.GetStringAsync("/count"));
    }

    // begin-snippet: adopt-identity
    public static BehalfBuilder<Member> AddBehalf(IServiceCollection services) => services.AddBehalf<Member>()
        .AddWeb()
        .AddResolver<MemberResolver>()
        .Unprotected(type => type.Namespace == typeof(IdentityUser).Namespace);

    public sealed record Member(ActorKey Key, bool IsConfirmed) : IActor;

    public sealed class MemberResolver(UserManager<IdentityUser> users) : IActorResolver<Member>
    {
        public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) =>
            await users.FindByIdAsync(key.User) is { } user ? new Member(key, user.EmailConfirmed) : null;
    }
    // end-snippet

    private WebApplication Build(Action<IServiceCollection> addBehalf)
    {
        WebApplicationBuilder builder = CreateBuilder();
        builder.Services.AddAuthorization().AddIdentityApiEndpoints<IdentityUser>().AddEntityFrameworkStores<AppDb>();
        builder.Services.AddDbContext<AppDb>((services, options) => options.UseSqlite(Database).UseBehalf(services));
        addBehalf(builder.Services);
        WebApplication app = builder.Build();
        app.UseAuthentication();
        app.UseBehalf();
        app.UseAuthorization();
        app.MapIdentityApi<IdentityUser>();
        return app;
    }

    public sealed class Memo
    {
        public int Id { get; set; }

        public string? AuthorId { get; set; }
    }

    public sealed class MemoPolicy : Policy<Member, Memo>
    {
        public MemoPolicy()
        {
            Allow(Access.All, (me, memo) => memo.AuthorId == me.Key.User);
            StampOnCreate(memo => memo.AuthorId, me => me.Key.User);
        }
    }

    public sealed class AppDb(DbContextOptions<AppDb> options) : IdentityDbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder builder)
        {
            base.OnModelCreating(builder);
            builder.Entity<Memo>();
        }
    }
}

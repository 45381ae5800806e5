using System.Net;
using System.Security.Claims;
using Hangfire;
using Hangfire.Storage.SQLite;

namespace Behalf.Manual.Tests;

public sealed class ReadmeTests : ManualTest
{
    public enum Role
    {
        Driver,
        Dispatcher,
    }

    [Fact]
    public async Task The_example_does_what_the_readme_says()
    {
        WebApplicationBuilder builder = CreateBuilder();
        IServiceCollection services = builder.Services;
        services.AddAuthorization().AddAuthentication().AddCookie();
        (string connection, string jobsFile) = (Database, PathOf("jobs.db"));

        // begin-snippet: readme-setup
        services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<DeliveryPolicy>();
        services.AddDbContextPool<AppDb>((sp, options) => options.UseSqlite(connection).UseBehalf(sp));
        services.AddHangfire((sp, hangfire) => hangfire.UseSQLiteStorage(jobsFile).UseBehalf(sp));

        WebApplication app = builder.Build();
        app.UseAuthentication();
        app.UseBehalf();
        app.UseAuthorization();
        app.MapGet("/deliveries", (AppDb db) => db.Deliveries.ToListAsync()).RequireActor();
        // end-snippet

        await using WebApplication running = app;
        app.MapGet("/undeclared", () => "open");
        app.MapGet("/delete", (AppDb db) => db.Remove(new Delivery { Id = 1 }).Context.SaveChangesAsync()).RequireActor();
        app.MapGet("/sign-in", () => Results.SignIn(new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, "driver")], "test")))).AllowAnonymous();
        await StartAsync<AppDb>(app, new Delivery { Id = 1, FirmId = 1, DriverId = 1, Cost = 9 }, new Delivery { Id = 2, FirmId = 1 });
        await Client.GetStringAsync("/sign-in");

        Assert.Equal("""[{"id":1,"firmId":1,"driverId":1,"delivered":false}]""", await Client.GetStringAsync("/deliveries"));
        Assert.Equal(HttpStatusCode.Forbidden, (await Client.GetAsync("/delete")).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await Client.GetAsync("/undeclared")).StatusCode);
    }

    // begin-snippet: readme-policy
    public sealed record Member(ActorKey Key, int Id, int FirmId, Role Role) : IActor;

    public sealed class DeliveryPolicy : Policy<Member, Delivery>
    {
        public DeliveryPolicy()
        {
            Require((me, d) => d.FirmId == me.FirmId);
            Allow(Access.All, (me, d) => me.Role == Role.Dispatcher);
            Allow(Access.Read | Access.Update, (me, d) => d.DriverId == me.Id);
            Deny(Access.Update, (me, d) => d.Delivered).BeforeChange().Because("A delivered order is final.");
            Field(d => d.Cost).ReadableIf((me, d) => me.Role != Role.Driver);
            StampOnCreate(d => d.FirmId, me => me.FirmId);
            KeepHistory();
        }
    }
    // end-snippet

    public sealed class MemberResolver : IActorResolver<Member>
    {
        public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => new(new Member(key, 1, 1, Role.Driver));
    }

    public sealed class Delivery
    {
        public int Id { get; set; }

        public int FirmId { get; set; }

        public int? DriverId { get; set; }

        public bool Delivered { get; set; }

        public double Cost { get; set; }
    }

    public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
    {
        public DbSet<Delivery> Deliveries => Set<Delivery>();
    }
}

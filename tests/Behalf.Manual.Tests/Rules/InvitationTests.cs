using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.Invitations;

// begin-snippet: invitation-model
public sealed class Team
{
    public int Id { get; set; }
    public List<Seat> Seats { get; set; } = [];
}

public sealed class Seat
{
    public int Id { get; set; }
    public int TeamId { get; set; }
    public int UserId { get; set; }
}

public sealed class Invitation
{
    public int Id { get; set; }
    public int TeamId { get; set; }
    public int UserId { get; set; } // Who is invited.
}
// end-snippet

// begin-snippet: invitation-policy
public sealed class TeamPolicy : Policy<Member, Team>
{
    public TeamPolicy() => Allow(Access.Read, (me, team) => team.Seats.Any(seat => seat.UserId == me.Id));
}

public sealed class InvitationPolicy : Policy<Member, Invitation>
{
    public InvitationPolicy()
    {
        Allow(Access.Create | Access.Read | Access.Delete, (me, invitation) =>
            Rows<Seat>().Any(seat => seat.TeamId == invitation.TeamId && seat.UserId == me.Id));
        Allow(Access.Read | Access.Delete, (me, invitation) => invitation.UserId == me.Id);
    }
}

public sealed class SeatPolicy : Policy<Member, Seat>
{
    public SeatPolicy()
    {
        Follow<Team>(Access.Read);
        Allow(Access.Create, (me, seat) => seat.UserId == me.Id
            && Rows<Invitation>().Any(invitation => invitation.TeamId == seat.TeamId && invitation.UserId == me.Id));
        Field(seat => seat.TeamId).MayNameHiddenRowIf((me, seat) => seat.UserId == me.Id);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Team> Teams => Set<Team>();
    public DbSet<Seat> Seats => Set<Seat>();
    public DbSet<Invitation> Invitations => Set<Invitation>();
}

public sealed class InvitationTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [new Team { Id = 1, Seats = [new() { UserId = Author.Id }] }];

    [Fact]
    public async Task A_member_invites_and_only_the_invitee_accepts_once()
    {
        Assert.Equal("200", await SendAsync("author", "POST /teams/1/invitations?userId=2"));
        Assert.Equal(0, await ReadAsync(Reader, db => db.Teams.CountAsync()));
        Assert.Equal("404", await SendAsync("editor", "POST /invitations/1/accept"));

        Assert.Equal("204", await SendAsync("reader", "POST /invitations/1/accept"));

        Assert.Equal(1, await ReadAsync(Reader, db => db.Teams.CountAsync()));
        Assert.Equal("404", await SendAsync("reader", "POST /invitations/1/accept"));
    }

    [Fact]
    public async Task An_outsider_neither_invites_themselves_nor_takes_a_seat()
    {
        Assert.StartsWith("403", await SendAsync("reader", "POST /teams/1/invitations?userId=2"));
        await RefusedAsync(Reader, async db => await db.AddAsync(new Seat { TeamId = 1, UserId = 2 }));
        await RefusedAsync(Reader, db =>
            db.AddRangeAsync(new Invitation { TeamId = 1, UserId = 2 }, new Seat { TeamId = 1, UserId = 2 }));
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: invitation-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<TeamPolicy>().AddPolicy<InvitationPolicy>().AddPolicy<SeatPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: invitation-use
        app.MapPost("/teams/{teamId}/invitations", async (AppDb db, int teamId, int userId) =>
        {
            db.Invitations.Add(new Invitation { TeamId = teamId, UserId = userId });
            await db.SaveChangesAsync();
        }).RequireActor();

        app.MapPost("/invitations/{id}/accept", async (AppDb db, int id) =>
        {
            if (await db.Invitations.FindAsync(id) is not { } invitation)
            {
                return Results.NotFound();
            }

            db.Seats.Add(new Seat { TeamId = invitation.TeamId, UserId = invitation.UserId });
            db.Invitations.Remove(invitation);
            await db.SaveChangesAsync();
            return Results.NoContent();
        }).RequireActor();
        // end-snippet
    }
}

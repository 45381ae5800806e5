using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.ChangeOwner;

// begin-snippet: owner-model
public sealed class Ticket
{
    public int Id { get; set; }
    public int OwnerId { get; set; }
}
// end-snippet

// begin-snippet: owner-policy
public sealed class TicketPolicy : Policy<Member, Ticket>
{
    public TicketPolicy() => Allow(Access.All, (me, ticket) => ticket.OwnerId == me.Id).BeforeChange();
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Ticket> Tickets => Set<Ticket>();
}

public sealed class ChangeOwnerTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [new Ticket { Id = 1, OwnerId = Author.Id }];

    [Fact]
    public async Task An_owner_gives_a_ticket_away_and_can_neither_see_it_nor_take_it_back()
    {
        await SaveAsync(Author, db => HandOverAsync(db, 1, Reader.Id));

        Assert.Equal(1, await ReadAsync(Reader, db => db.Tickets.CountAsync()));
        Assert.Equal(0, await ReadAsync(Author, db => db.Tickets.CountAsync()));
        await RefusedAsync(Author, db => Task.FromResult(db.Update(new Ticket { Id = 1, OwnerId = Author.Id })));
        await RefusedAsync(Author, async db => await db.AddAsync(new Ticket { OwnerId = Reader.Id }));
    }

    [Fact]
    public Task Only_the_owner_hands_a_ticket_over() =>
        RefusedAsync(Editor, db => Task.FromResult(db.Update(new Ticket { Id = 1, OwnerId = Reader.Id })));

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: owner-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<TicketPolicy>();
        // end-snippet
    }

    private static async Task HandOverAsync(AppDb db, int id, int newOwnerId)
    {
        // begin-snippet: owner-use
        Ticket ticket = await db.Tickets.SingleAsync(ticket => ticket.Id == id);
        ticket.OwnerId = newOwnerId;
        await db.SaveChangesAsync();
        // end-snippet
    }
}

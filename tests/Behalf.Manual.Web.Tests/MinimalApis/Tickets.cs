using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.MinimalApis;

// begin-snippet: minimal-apis-model
public sealed class Ticket
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";
    public string Title { get; set; } = "";
    public string? Remark { get; set; }
}

public sealed record TicketInput([Required, StringLength(100)] string Title);

public sealed class TicketPolicy : Policy<Member, Ticket>
{
    public TicketPolicy()
    {
        Allow(Access.All, (me, ticket) => ticket.Owner == me.Key.User);
        Allow(Access.Read, (me, ticket) => me.IsEditor);
        StampOnCreate(ticket => ticket.Owner, me => me.Key.User);
        Field(ticket => ticket.Remark).ReadableIf((me, ticket) => me.IsEditor);
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: minimal-apis-sets
    public DbSet<Ticket> Tickets => Set<Ticket>();
    // end-snippet
}

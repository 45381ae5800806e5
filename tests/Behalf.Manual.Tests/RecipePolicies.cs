#pragma warning disable CA1310 // Rules are written in the forms that become SQL.

namespace Behalf.Manual.Tests.Recipes;

public sealed class PostPolicy : Policy<Member, Post>
{
    public PostPolicy()
    {
        // begin-snippet: recipe-counter
        AllowAnyone(Access.Read, post => post.Stage == Stage.Live);
        Allow(Access.All, (me, post) => post.AuthorId == me.Id).Because("Only its author may change a post.");
        AllowUpdateOf(post => post.CommentCount, (me, post) => true);
        KeepHistory().Except(post => post.CommentCount).ShownTo(Access.Delete);
        // end-snippet

        // begin-snippet: history-rename
        KeepHistory().FormerlyNamed("Article").FormerlyNamed(post => post.Title, "Headline");
        // end-snippet

        // begin-snippet: recipe-steps
        Deny(Access.Create, (me, post) => post.Stage != Stage.Draft);
        RequireOfChange((me, was, now) => now.Stage == was.Stage || now.Stage == was.Stage + 1)
            .Because("A post goes from draft to review to live.");
        // end-snippet

        // begin-snippet: recipe-soft-delete
        DeletedWhen(post => post.Deleted).With(post => post.DeletedAt);
        Allow(Access.Read | Access.Delete, (me, post) => me.IsEditor);
        // end-snippet
    }
}

// begin-snippet: recipe-comments
public sealed class CommentPolicy : Policy<Member, Comment>
{
    public CommentPolicy()
    {
        Follow(comment => comment.Post, Access.Read);
        Allow(Access.Create | Access.Update | Access.Delete, (me, comment) => comment.AuthorId == me.Id);
        StampOnCreate(comment => comment.AuthorId, me => me.Id);
    }
}
// end-snippet

// begin-snippet: recipe-parts
public sealed class OrderPolicy : Policy<Member, Order>
{
    public OrderPolicy()
    {
        Allow(Access.Create | Access.Read, (me, order) => order.BuyerId == me.Id);
        KeepHistory();
    }
}

public sealed class OrderLinePolicy : Policy<Member, OrderLine>
{
    public OrderLinePolicy()
    {
        PartOf<Order>();
        KeepHistory();
    }
}
// end-snippet

public sealed class TeamPolicy : Policy<Member, Team>
{
    public TeamPolicy() => Allow(Access.Read, (me, team) => team.Seats.Any(seat => seat.UserId == me.Id));
}

public sealed class InvitationPolicy : Policy<Member, Invitation>
{
    public InvitationPolicy() => Allow(Access.Read | Access.Delete, (me, invitation) => invitation.UserId == me.Id);
}

// begin-snippet: recipe-invitation
public sealed class SeatPolicy : Policy<Member, Seat>
{
    public SeatPolicy()
    {
        Follow<Team>(Access.Read);
        Allow(Access.Create, (me, seat) => seat.UserId == me.Id
            && Rows<Invitation>().Any(i => i.TeamId == seat.TeamId && i.UserId == me.Id));
        Field(seat => seat.TeamId).MayNameHiddenRowIf((me, seat) => seat.UserId == me.Id);
    }
}
// end-snippet

// begin-snippet: pass-link
public sealed class DocumentPolicy : Policy<Member, Document>
{
    public static readonly Pass<string> Link = new("share link");

    public DocumentPolicy()
    {
        Allow(Access.All, (me, doc) => me.Folders.Any(folder => doc.Path.StartsWith(folder)));
        AllowAnyone(Access.Read, doc => doc.ShareCode == Link.Value);
    }
}
// end-snippet

// begin-snippet: pass-guest
public sealed class BasketPolicy : Policy<Member, Basket>
{
    public static readonly Pass<Guid> Guest = new("guest");

    public BasketPolicy()
    {
        Allow(Access.All, (me, basket) => basket.UserId == me.Id);
        AllowAnyone(Access.All, basket => basket.GuestId == Guest.Value && basket.UserId == null);
    }
}
// end-snippet

// begin-snippet: pass-sign-up
public sealed class AccountPolicy : Policy<Member, Account>
{
    public static readonly Pass<string> SigningUp = new("sign-up");

    public AccountPolicy()
    {
        Allow(Access.Read | Access.Update, (me, account) => account.Id == me.Id);
        AllowAnyone(Access.Read | Access.Create, account => account.Email == SigningUp.Value);

        // These grants reach every field, so close the ones that are not the user's to choose or to see.
        Field(account => account.IsEditor).WritableIf((me, account) => me.IsEditor);
        Field(account => account.PasswordHash).ReadableIf((me, account) => false).WritableIf((me, account) => true);
    }
}
// end-snippet

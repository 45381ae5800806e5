using Behalf.Tests.Sketches;

namespace Behalf.Tests.Needs;

public sealed class PassTests : NeedTest
{
    private static readonly Pass Costing = new("costing");
    private static readonly Pass<string> Link = new("share link");
    private static readonly Pass<string> Cookie = new("cookie");
    private static readonly Pass<int> Number = new("number");
    private static readonly Pass<string[]> Codes = new("codes");

    [Fact]
    public async Task A_driver_who_holds_a_pass_writes_a_closed_field_and_gets_the_credit()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow((me, a) => a.FirmId == me.FirmId),
            article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss).WritableIf((me, a) => me.IsBoss || Costing.IsHeld),
            article.KeepHistory())));
        Seed(new Article { Id = 1 });
        using IDisposable driver = Current.As(Member.A);
        Assert.Equal("Cost", Refused(db => Load(db).Cost = 7).Field);

        using (Current.With(Costing))
        {
            Load(Db).Cost = 7;
            await Db.SaveChangesAsync();
            Assert.Equal("Cost", Refused(Member.A, db => Load(db).Cost = 8).Field);
        }

        Assert.Equal((7, Member.A.Key, "pass costing"), (Stored().Cost, Log()[0].Actor, Log()[0].Trail.Single()));
    }

    [Fact]
    public async Task A_link_shows_one_row_to_a_visitor_beside_a_Require_on_the_firm()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Require((me, a) => a.FirmId == me.FirmId || a.Code == Link.Value),
            article.AllowAll(),
            article.AllowAnyone(Access.Read, a => a.Code == Link.Value))));
        Seed(new Article { Id = 1, Code = "abc" }, new Article { Id = 2 }, new Article { Id = 3, Code = "" });
        using IDisposable visitor = Current.AsAnonymous();

        Assert.Empty(await AllowedAsync(Access.Read));
        foreach (string? empty in new[] { null, "", " ", "\u200B" })
        {
            using IDisposable none = Current.With(Link, empty);
            Assert.Empty(await AllowedAsync(Access.Read));
        }

        using IDisposable link = Current.With(Link, "abc");
        Assert.Equal([1], await AllowedAsync(Access.Read));
        Assert.False(Refused(db => Load(db).Title = "mine").IsHidden);
        Assert.True(Refused(db => db.Update(new Article { Id = 2, Code = "abc" })).IsHidden);
    }

    [Fact]
    public async Task Without_the_pass_no_value_matches_and_any_other_use_goes_against_the_actor()
    {
        Access[] forms = [.. Enumerable.Range(0, 10).Select(form => Access.Named($"form {form}"))];
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read | forms[2] | forms[3], (me, a) => true),
            article.Allow(forms[0], (me, a) => a.Cost == Number.Value),
            article.Allow(forms[1], (me, a) => a.Cost != Number.Value),
            article.Deny(forms[2], (me, a) => a.Cost == Number.Value),
            article.Deny(forms[3], (me, a) => a.Cost > Number.Value),
            article.Allow(forms[4], (me, a) => !(a.Cost > Number.Value)),
            article.Allow(forms[5], (me, a) => Number.Value == 0),
            article.Allow(forms[6], (me, a) => a.Cost == (Number.IsHeld ? Number.Value : 5)),
            article.Allow(forms[7], (me, a) => Codes.Value!.Contains(a.Code)),
            article.Allow(forms[8], (me, a) => Link.Value != null),
            article.Allow(forms[9], (me, a) => a.Code == Link.Value!.ToUpperInvariant()))));
        Seed(new Article { Id = 1 }, new Article { Id = 2, Cost = 5, Code = "X" });
        using IDisposable member = Current.As(Member.A);

        Assert.Equal("|12|12||||2|||", await OutcomesAsync(forms));
        using IDisposable number = Current.With(Number, 0), codes = Current.With(Codes, ["X"]), link = Current.With(Link, "x");
        Assert.Equal("1|2|2|1|1|12|1|2|12|2", await OutcomesAsync(forms));
    }

    [Fact]
    public async Task A_pass_that_is_not_held_takes_nothing_from_the_tests_after_it()
    {
        Access[] forms = [.. Enumerable.Range(0, 4).Select(form => Access.Named($"form {form}"))];
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read | forms[0] | forms[1], (me, a) => true),
            article.Deny(forms[0], (me, a) => Number.Value == 0 || a.AuthorId == me.Id),
            article.Deny(forms[1], (me, a) => Number.Value > 0 && a.AuthorId == me.Id),
            article.Allow(forms[2], (me, a) => Number.Value != 0 && a.AuthorId == me.Id),
            article.Allow(forms[3], (me, a) => !(Number.Value < 1 && me.Seats.Length > 0) && a.AuthorId == me.Id))));
        Seed(new Article { Id = 1 }, new Article { Id = 2, AuthorId = 2 });
        using IDisposable member = Current.As(Member.A);

        Assert.Equal("2|2|1|1", await OutcomesAsync(forms));
        using IDisposable number = Current.With(Number, 0);
        Assert.Equal("|12||1", await OutcomesAsync(forms));
    }

    [Fact]
    public async Task A_value_is_matched_in_a_list_and_among_several_passes()
    {
        Access[] forms = [.. Enumerable.Range(0, 4).Select(form => Access.Named($"form {form}"))];
        List<int> banned = [0];
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read | forms[1] | forms[3], (me, a) => true),
            article.Allow(forms[0], (me, a) => me.Grants.Any(g => (g.Limit == 1 || g.Limit == Number.Value) && g.RowId == a.Id)),
            article.Deny(forms[1], (me, a) => banned.Contains(Number.Value)),
            article.Allow(forms[2], (me, a) => a.Code == (Link.Value ?? Cookie.Value)),
            article.Deny(forms[3], (me, a) => a.Code!.StartsWith(Link.Value ?? Cookie.Value!)))));
        Seed(new Article { Id = 1 }, new Article { Id = 2, Code = "x" });
        using IDisposable member = Current.As(Member.A with { Grants = [new(1, Limit: 1), new(2)] });

        Assert.Equal("1|12||", await OutcomesAsync(forms));
        using IDisposable number = Current.With(Number, 0), link = Current.With(Link, "x");
        Assert.Equal("12||2|1", await OutcomesAsync(forms));
    }

    [Fact]
    public void A_guest_fills_a_basket_that_other_guests_never_see_and_merges_it_after_signing_in()
    {
        Start(Articles, behalf => behalf
            .With<Article>(basket => _ = (
                basket.Allow((me, b) => b.AuthorId == me.Id),
                basket.AllowAnyone(Access.All, b => b.Code == Link.Value && b.AuthorId == 0)))
            .With<Reply>(line => line.PartOf(l => l.Article)));
        Seed(new Article { Id = 1 });
        using (Current.AsAnonymous())
        {
            using (Current.With(Link, "guest-1"))
            {
                using SketchDb db = Open();
                db.Add(new Article { Id = 2, AuthorId = 0, Code = "guest-1", Replies = [new() { Text = "tea" }] });
                db.SaveChanges();
            }

            using IDisposable other = Current.With(Link, "guest-2");
            Assert.Empty(Db.Set<Reply>().ToList());
            Refused(db => db.Add(new Reply { ArticleId = 2 }));
        }

        using IDisposable member = Current.As(Member.A), guest = Current.With(Link, "guest-1");
        Article guests = Db.Set<Article>().Include(basket => basket.Replies).Single(basket => basket.Id == 2);
        guests.Replies[0].Article = Load(Db);
        Db.ChangeTracker.DetectChanges();
        Db.Remove(guests);
        Db.SaveChanges();

        Assert.Equal((1, 1), (CountOf<Article>(), AsSystem(db => db.Set<Reply>().Single().ArticleId)));
    }

    [Fact]
    public void Sign_up_asks_a_private_table_whether_an_address_is_taken()
    {
        Start(Articles, behalf => behalf.With<Article>(user => user.AllowAnyone(Access.Read, u => u.Code == Link.Value)));
        Seed(new Article { Id = 1, Code = "taken@example.com" }, new Article { Id = 2, Code = "other@example.com" });
        using IDisposable visitor = Current.AsAnonymous(), asking = Current.With(Link, "taken@example.com");

        Assert.Equal(["taken@example.com"], Db.Set<Article>().Select(user => user.Code));
    }

    private async Task<string> OutcomesAsync(Access[] forms) => string.Join('|', await forms.ToAsyncEnumerable()
        .Select(async (Access form, CancellationToken _) => string.Concat(await AllowedAsync(form))).ToArrayAsync());
}

namespace Behalf.Tests.Needs;

public sealed class FollowTests : NeedTest
{
    private static readonly Access Approve = Access.Named("approve");

    [Fact]
    public async Task Anyone_reads_the_comments_of_a_readable_article_and_only_their_author_changes_them()
    {
        Start(Articles, behalf => behalf
            .With<Article>(article => _ = (
                article.AllowAnyone(Access.Read, a => a.Phase == Phase.Live), article.Allow(Access.All | Approve, (me, a) => a.AuthorId == me.Id)))
            .With<Reply>(reply =>
            {
                reply.Follow(r => r.Article, Access.Read | Approve);
                reply.Allow(Access.Update, (me, r) => r.AuthorId == me.Id);
            }));
        Seed(new Article { Id = 1, Phase = Phase.Live, Replies = [new() { AuthorId = 2 }] }, new Article { Id = 2, Replies = [new()] });

        Refused(Member.A, db => db.Set<Reply>().Single(reply => reply.ArticleId == 1).Text = "rewritten");
        Refused(Member.A, db => db.Add(new Reply { ArticleId = 1 }));
        Assert.Equal(1, Save(Member.B, db => db.Set<Reply>().Single().Text = "mended"));
        using (Current.As(Member.A))
        {
            Assert.Equal(2, await Db.Set<Reply>().AllowedTo(Approve).CountAsync());
        }

        using IDisposable visitor = Current.AsAnonymous();
        Assert.Equal(["mended"], Db.Set<Reply>().Select(reply => reply.Text));
        Assert.Empty(Db.Set<Reply>().AllowedTo(Approve));
    }

    [Fact]
    public async Task An_order_that_is_never_changed_comes_with_its_lines_and_none_is_added_later()
    {
        StartOrders(line => line.PartOf<Sale>());

        Save(Member.A, db => db.Add(new Sale { BuyerId = 1, Lines = [new(), new()] }));

        Refused(Member.A, db => db.Add(new SaleLine { SaleId = 1 }));
        Refused(Member.A, db => db.Attach(new Sale { Id = 1, BuyerId = 1, Lines = [new()] }));
        Refused(Member.A, db => db.Add(new Sale { BuyerId = 1, Lines = [db.Set<SaleLine>().First()] }));
        Refused(Member.A, db => db.Add(new Sale { BuyerId = 2, Lines = [new()] }));
        Refused(Member.A, db => db.Set<SaleLine>().First().Price = 0);
        Assert.Throws<DbUpdateException>(() => Save(Member.B, db => db.Add(new Sale { Id = 1, BuyerId = 2, Lines = [new()] })));
        Assert.Equal((1, 2), (CountOf<Sale>(), CountOf<SaleLine>()));
        using IDisposable other = Current.As(Member.B);
        Assert.Empty(Db.Set<SaleLine>());
        Assert.False(await Db.CanAsync(Access.Create, new SaleLine { SaleId = 1 }));
        Assert.Null(Policies.Explain(Access.Read, new SaleLine { SaleId = 1 }).Allowed);
    }

    [Fact]
    public void Under_a_plain_Follow_the_refusal_names_PartOf()
    {
        StartOrders(line => line.Follow<Sale>());

        AccessDeniedException refusal = Refused(Member.A, db => db.Add(new Sale { BuyerId = 1, Lines = [new()] }));

        Assert.Contains("use PartOf", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_parent_that_replaces_a_stored_one_is_not_new()
    {
        StartOrders(line => line.PartOf<Sale>(), Access.Delete);
        Seed(new Sale { BuyerId = 1 });

        Refused(Member.A, db => (db.Remove(db.Set<Sale>().Single()), db.Add(new Sale { Id = 1, BuyerId = 1, Lines = [new()] })));
    }

    [Fact]
    public async Task A_parents_history_has_what_its_parts_did_while_they_were_its_parts()
    {
        StartOrders(line => line.PartOf<Sale>(), Access.Update | Access.Delete);
        Seed(new Sale { BuyerId = 1, Lines = [new() { Price = 1, Margin = 9 }] });
        Seed(new Sale { BuyerId = 1 });
        Save(Member.A, db => db.Add(new SaleLine { SaleId = 1, Price = 2 }));
        Save(Member.A, db => db.Remove(db.Set<SaleLine>().Single(line => line.Price == 2)));
        Save(Member.A, db => db.Set<SaleLine>().Single().SaleId = 2);
        Save(Member.A, db => db.Set<SaleLine>().Single().Price = 3);
        using IDisposable buyer = Current.As(Member.A);

        IReadOnlyList<HistoryEntry> first = await Db.HistoryOfAsync(new Sale { Id = 1 });

        Assert.Equal(["update SaleLine 1", "delete SaleLine 2", "create SaleLine 2"], first.Take(3).Select(Name));
        Assert.Equal(["create Sale 1", "create SaleLine 1"], first.Skip(3).Select(Name).Order(StringComparer.Ordinal));
        Assert.DoesNotContain(first.SelectMany(entry => entry.Changes), change => change.Field == "Margin");
        Assert.Equal(["delete SaleLine 2"], (await Db.HistoryOfAsync(new Sale { Id = 1 }, before: first[0].Id, pageSize: 1)).Select(Name));
        Assert.Equal(["update SaleLine 1", "update SaleLine 1", "create Sale 2"], (await Db.HistoryOfAsync(new Sale { Id = 2 })).Select(Name));
        Assert.Equal(7, Log().Count);
        Assert.Equal(7, (await Db.HistoryFeedAsync()).Count);

        Save(Member.A, db => db.Remove(db.Set<Sale>().Single(sale => sale.Id == 2)));
        Assert.Equal(5, (await Db.HistoryOfAsync(new Sale { Id = 2 })).Count);
        using IDisposable other = Current.As(Member.B);
        Assert.Empty(await Db.HistoryOfAsync(new Sale { Id = 1 }));
        Assert.Empty(await Db.HistoryOfAsync(new Sale { Id = 2 }));
    }

    [Fact]
    public async Task A_hidden_parent_has_no_history_even_where_its_parts_are_readable()
    {
        StartOrders(line =>
        {
            line.PartOf<Sale>();
            line.Allow(Access.Read, (me, l) => true);
        });
        Seed(new Sale { BuyerId = 1, Lines = [new()] });
        using IDisposable other = Current.As(Member.B);

        Assert.Empty(await Db.HistoryOfAsync(new Sale { Id = 1 }));
        Assert.Single(await Db.HistoryOfAsync(new SaleLine { Id = 1 }));
    }

    [Fact]
    public void A_bulk_update_cannot_take_a_row_from_a_parent_that_has_no_navigation_and_no_policy()
    {
        Start(
            model => model.Entity<Grant>().HasOne<Article>().WithMany().HasForeignKey(grant => grant.RowId),
            behalf => behalf.With<Grant>(grant => grant.Follow<Article>()));
        Seed(new Article { Id = 1 }, new Grant { RowId = 1 });
        using IDisposable member = Current.As(Member.A);

        Refused(db => db.Set<Grant>().Single().RowId = null);
        AssertThrows("a rule reads RowId", () => Db.Set<Grant>().ExecuteUpdate(set => set.SetProperty(g => g.RowId, (int?)null)));
    }

    [Fact]
    public void A_subtype_with_a_second_key_to_the_parent_follows_the_one_that_its_base_type_has()
    {
        Start(
            model => model.Entity<Refund>().HasBaseType<SaleLine>().HasOne<Sale>().WithMany().HasForeignKey(refund => refund.ForSaleId)
                .OnDelete(DeleteBehavior.Restrict),
            behalf => behalf.With<Sale>(sale => sale.Allow((me, s) => s.BuyerId == me.Id)).With<SaleLine>(line => line.Follow<Sale>()));
        Seed(new Sale { BuyerId = 2 });
        Seed(new Sale { BuyerId = 1, Lines = [new Refund { ForSaleId = 1 }] });

        using (Current.As(Member.B))
        {
            Assert.Empty(Db.Set<Refund>());
        }

        Assert.Equal(1, Save(Member.A, db => db.Set<Refund>().Single().Price = 0));
    }

    [Fact]
    public void A_missing_foreign_key_is_one_problem()
    {
        PolicyException failure = Assert.Throws<PolicyException>(() => Start(Articles, behalf => behalf.With<Grant>(grant => grant.Follow<Article>())));

        Assert.Contains("Grant has no foreign key to Article", Assert.Single(failure.Problems), StringComparison.Ordinal);
    }

    private static string Name(HistoryEntry entry) => $"{entry.Access} {entry.RowType} {entry.RowKey.Single()}";

    private void StartOrders(Action<InlinePolicy<SaleLine>> ofLines, Access? more = null) => Start(
        model => model.Entity<Sale>(),
        behalf => behalf
            .With<Sale>(sale => _ = (
                sale.Allow(Access.Read | Access.Create | (more ?? Access.Read), (me, s) => s.BuyerId == me.Id), sale.KeepHistory()))
            .With<SaleLine>(line =>
            {
                ofLines(line);
                line.Field(l => l.Margin).ReadableIf((me, l) => me.IsBoss);
                line.KeepHistory();
            }));

    public sealed class Sale
    {
        public int Id { get; set; }

        public int BuyerId { get; set; }

        public List<SaleLine> Lines { get; set; } = [];
    }

    public sealed class Refund : SaleLine
    {
        public int? ForSaleId { get; set; }
    }

    public class SaleLine
    {
        public int Id { get; set; }

        public int SaleId { get; set; }

        public int Price { get; set; } = 5;

        public int Margin { get; set; }
    }
}

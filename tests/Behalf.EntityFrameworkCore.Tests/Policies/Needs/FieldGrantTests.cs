using Behalf.Tests.Sketches;

namespace Behalf.Tests.Needs;

public sealed class FieldGrantTests : NeedTest
{
    [Fact]
    public void A_reader_adds_a_reply_and_raises_the_counter_in_one_save_and_the_title_stays_closed()
    {
        StartForum();

        Save(Member.B, db => (Load(db).ReplyCount++, Load(db).Likes++, db.Add(new Reply { ArticleId = 1, AuthorId = 2 })));

        Assert.Equal((1, 1, Member.B.Id), (Stored().ReplyCount, CountOf<Reply>(), Stored().EditedById));
        Assert.Equal((Member.B.Key, "Likes"), (Log()[0].Actor, Log()[0].Changes.Single().Field));
        AccessDeniedException refusal = Refused(Member.B, db => (Load(db).ReplyCount++, Load(db).Title = "mine"));
        Assert.Equal(("Title", "Only the author.", null), (refusal.Field, refusal.Reason, refusal.Rule));
    }

    [Fact]
    public void A_forged_object_gets_no_other_field_past_the_grant()
    {
        StartForum();

        Refused(Member.B, db => db.Update(new Article { Id = 1, Title = "mine", ReplyCount = 1 }));
        Refused(Member.B, db => db.Attach(new Article { Id = 1, AuthorId = 2 }).Entity.Title = "mine");
        Refused(Member.B, db => db.Attach(new Article { Id = 2 }).Entity.Likes = 1);
        Save(Member.B, db => db.Update(new Article { Id = 1, Title = "first", ReplyCount = 5 }));

        Assert.Equal(("first", 5, 0), (Stored().Title, Stored().ReplyCount, Stored(2).Likes));
    }

    [Fact]
    public void A_bulk_update_raises_a_counter_that_history_leaves_out_and_stamps_the_rows()
    {
        StartForum();
        using IDisposable reader = Current.As(Member.B);
        IQueryable<Article> all = Db.Set<Article>();

        Assert.Equal(1, all.ExecuteUpdate(set => set.SetProperty(a => a.ReplyCount, a => a.ReplyCount + 1)));
        Assert.Equal(1, all.OrderBy(a => a.Id).Take(5).ExecuteUpdate(set => set.SetProperty(a => a.ReplyCount, a => a.ReplyCount + 1)));

        Assert.Equal((2, Member.B.Id, 0), (Stored().ReplyCount, Stored().EditedById, Stored(2).ReplyCount));
        Assert.True(Stored().EditedAt > Stored(2).EditedAt);
        AssertThrows("KeepHistory().Except", () => all.ExecuteUpdate(set => set.SetProperty(a => a.Likes, 9)));
        AssertThrows("history", () => all.ExecuteUpdate(set => set.SetProperty(a => a.ReplyCount, 9).SetProperty(a => a.Title, "mine")));
        AsSystem(db => db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.ReplyCount, 0)));
        Assert.Equal((0, Member.B.Id), (Stored().ReplyCount, Stored().EditedById));
    }

    [Fact]
    public async Task UpdateEachAsync_reaches_the_rows_whose_grants_cover_the_change()
    {
        StartForum();
        Seed(new Article { Id = 3, AuthorId = 2 });
        using IDisposable reader = Current.As(Member.B);

        Assert.Equal(2, await Db.UpdateEachAsync(Db.Set<Article>(), article => article.Likes++));
        Assert.Equal(1, await Db.UpdateEachAsync(Db.Set<Article>(), article => (article.Likes, article.Title) = (9, "mine")));

        Assert.Equal([(1, "first"), (0, ""), (9, "mine")], Enumerable.Range(1, 3).Select(id => (Stored(id).Likes, Stored(id).Title)));
    }

    [Fact]
    public void A_bulk_update_needs_every_field_granted_and_cannot_judge_a_grant_on_the_new_value()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read, (me, a) => true),
            article.AllowUpdateOf(a => a.ReplyCount, (me, a) => true),
            article.AllowUpdateOf(a => a.Likes, (me, a) => a.Likes < 3))));
        Seed(new Article { Id = 1 });
        using IDisposable reader = Current.As(Member.B);
        IQueryable<Article> all = Db.Set<Article>();

        Assert.Equal(0, all.ExecuteUpdate(set => set.SetProperty(a => a.ReplyCount, 1).SetProperty(a => a.Title, "mine")));
        AssertThrows("a rule reads Likes", () => all.ExecuteUpdate(set => set.SetProperty(a => a.Likes, 9)));
        Assert.Contains("BeforeChange()", Refused(db => Load(db).Likes = 3).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_bulk_update_cannot_stamp_a_column_of_another_table()
    {
        Start(
            model => model.Entity<Article>().SplitToTable("ArticleRest", rest => rest.Property(article => article.EditedById)),
            behalf => behalf.With<Article>(article =>
            {
                article.Allow(Access.Read, (me, a) => true);
                article.AllowUpdateOf(a => a.Likes, (me, a) => true);
                article.StampOnSave(a => a.EditedById, me => me.Id);
            }));
        Seed(new Article());

        Assert.Equal(1, AsSystem(db => db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1))));
        using IDisposable reader = Current.As(Member.B);
        AssertThrows("the stamp on EditedById", () => Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 2)));
    }

    [Fact]
    public async Task It_does_not_make_the_row_updatable_and_CanWriteField_honours_it()
    {
        StartForum();
        Article article = Stored();
        using (Current.As(Member.A))
        {
            Assert.True(Policies.CanWriteField(article, "Title"));
        }

        using (Current.AsAnonymous())
        {
            Assert.False(Policies.CanWriteField(article, "Likes"));
            Refused(db => Load(db).Likes++);
        }

        using IDisposable reader = Current.As(Member.B);
        Assert.Empty(await AllowedAsync(Access.Update));
        Assert.Equal((true, false), (Policies.CanWriteField(article, "likes"), Policies.CanWriteField(article, a => a.Title)));
        Refused(db => db.Add(new Reply { ArticleId = 1, AuthorId = 1 }));
    }

    [Fact]
    public void A_grant_on_one_owned_member_opens_no_other()
    {
        Start(Clients, behalf => behalf.With<Client>(client => _ = (
            client.Allow(Access.Read, (me, c) => true), client.AllowUpdateOf(c => c.Terms, (me, c) => true))));
        Seed(new Client { Id = 1, Terms = new() { City = "York" } });

        Assert.Equal(1, Save(Member.A, db => db.Set<Client>().Single().Terms.City = "Hull"));
        Assert.Equal("Items", Refused(Member.A, db =>
        {
            db.Set<Client>().Single().Items.Add(new());
            return null;
        }).Field);
    }

    [Fact]
    public async Task UpdateEach_passes_over_an_ungranted_column_also_on_a_type_with_owned_members()
    {
        Start(model => model.Entity<ChangeRuleTests.Parcel>().OwnsOne(parcel => parcel.Size), behalf => behalf
            .With<ChangeRuleTests.Parcel>(parcel => _ = (
                parcel.Allow(Access.Read, (me, p) => true),
                parcel.Allow((me, p) => p.Id == me.Id),
                parcel.AllowUpdateOf(p => p.Size, (me, p) => true),
                parcel.RequireOfChange((me, was, now) => decimal.Sign(now.Size.Weight) >= 0))));
        Seed(new ChangeRuleTests.Parcel(), new ChangeRuleTests.Parcel());
        using IDisposable member = Current.As(Member.A);
        IQueryable<ChangeRuleTests.Parcel> all = Db.Set<ChangeRuleTests.Parcel>();

        Assert.Equal(1, await Db.UpdateEachAsync(all, parcel => parcel.Sent = true));
        Assert.Equal(2, await Db.UpdateEachAsync(all, parcel => parcel.Size.Weight = 1));

        Assert.Equal([1], all.Where(parcel => parcel.Sent).Select(parcel => parcel.Id));
    }

    [Fact]
    public void A_field_that_is_not_saved_stops_the_model() => AssertThrows("Article.Replies is not a column", () =>
    {
        Start(Articles, behalf => behalf.With<Article>(article => article.AllowUpdateOf(a => a.Replies, (me, a) => true)));
        return null;
    });

    private void StartForum()
    {
        Start(Articles, behalf => behalf
            .With<Article>(article =>
            {
                article.AllowAnyone(Access.Read, a => true);
                article.Allow((me, a) => a.AuthorId == me.Id).Because("Only the author.");
                article.AllowUpdateOf(a => new { a.ReplyCount, a.Likes }, (me, a) => a.Phase == Phase.Draft);
                article.StampOnSave(a => a.EditedById, me => me.Id);
                article.StampOnSave(a => a.EditedAt);
                article.KeepHistory().Except(a => a.ReplyCount);
            })
            .With<Reply>(reply =>
            {
                reply.Follow(r => r.Article);
                reply.Allow(Access.Create, (me, r) => r.AuthorId == me.Id);
            }));
        Seed(new Article { Id = 1, Title = "first" }, new Article { Id = 2, Phase = Phase.Live });
    }
}

using Behalf.Tests.Needs;
using Behalf.Tests.Sketches;

namespace Behalf.Tests.Past;

public sealed class AsOfTests : PastTest
{
    [Fact]
    public async Task A_row_is_rebuilt_at_an_entry_or_a_time_also_after_it_is_deleted()
    {
        StartRecorded();
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one", Cost = 5 }));
        long renamed = Step(Member.A, db => (Load(db).Title = "two", Load(db).Code = "***"));
        Step(Member.A, db => Load(db).Cost = 6);
        long deleted = Step(Member.A, db => db.Remove(Load(db)));
        using IDisposable member = Current.As(Member.A);

        static string Text(PastRow<Article> then) => $"{then.Existed} {then.Row.Title} {then.Row.Code} {then.Row.Cost} {then.Unknown.Count}";

        Assert.Equal("True one  5 0", Text(await Db.AsOfAsync(First, created)));
        Assert.Equal("True two *** 5 0", Text(await Db.AsOfAsync(First, renamed)));
        Assert.Equal("True two *** 5 0", Text(await Db.AsOfAsync(First, Day0.AddDays(2.5).ToOffset(TimeSpan.FromHours(-9)))));
        Assert.Equal("False two *** 6 0", Text(await Db.AsOfAsync(First, deleted)));
        Assert.Equal("False   0 12", Text(await Db.AsOfAsync(First, Day0)));
        Assert.Empty(Db.ChangeTracker.Entries());
    }

    [Fact]
    public async Task What_is_hidden_masked_omitted_or_stamped_is_unknown_and_holds_no_value()
    {
        StartRecorded(article =>
        {
            article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss);
            article.KeepHistory().Mask(a => a.Title).Except(a => a.AuthorId);
            article.StampOnSave(a => a.EditedById, me => me.Id);
        });
        long created = Step(Member.BossOfA, db => db.Add(new Article { Id = 1, Title = "secret", Cost = 5 }));
        long liked = Step(Member.A, db => Load(db).Likes++);

        PastRow<Article> then = await AsAsync(Member.A, db => db.AsOfAsync(First, liked));

        Assert.Equal(["AuthorId", "Cost", "EditedById", "Title"], then.Unknown.Order());
        Assert.Equal((0, 0, 0, null, 1), (then.Row.AuthorId, then.Row.Cost, then.Row.EditedById, then.Row.Title, then.Row.Likes));
        PastRow<Article> forBoss = await AsAsync(Member.BossOfA, db => db.AsOfAsync(First, created));
        Assert.Equal((5, 3), (forBoss.Row.Cost, forBoss.Row.EditedById));
    }

    [Fact]
    public async Task A_hidden_row_fails_as_a_missing_one_and_a_new_holder_of_a_key_cannot_see_the_old_row()
    {
        StartRecorded();
        long old = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "theirs" }));
        AccessDeniedException hidden = await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.B, db => db.AsOfAsync(First, old)));
        AccessDeniedException missing = await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.B, db => db.AsOfAsync(new Article { Id = 9 }, old)));
        Assert.Equal((true, missing.Message), (hidden.IsHidden, hidden.Message));

        Step(Member.A, db => db.Remove(Load(db)));
        long taken = Step(Member.B, db => db.Add(new Article { Id = 1, FirmId = 2, Title = "mine" }));

        // Each is answered as if the other's row had never been.
        PastRow<Article> early = await AsAsync(Member.B, db => db.AsOfAsync(First, old));
        PastRow<Article> late = await AsAsync(Member.A, db => db.AsOfAsync(First, taken));
        Assert.Equal((false, null, 12), (early.Existed, early.Row.Title, early.Unknown.Count));
        Assert.Equal((false, "theirs"), (late.Existed, late.Row.Title));
        await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.A, db => db.RevertAsync(First, old)));
        await Assert.ThrowsAsync<NoActorException>(() => Db.AsOfAsync(First, old));
        Assert.Equal("theirs", (await AsAsync(Member.A, db => db.AsOfAsync(First, old))).Row.Title);
    }

    [Fact]
    public async Task Missing_history_makes_a_field_unknown()
    {
        StartRecorded();
        Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one", Cost = 5 }));
        long renamed = Step(Member.A, db => Load(db).Title = "two");
        Step(Member.A, db => Load(db).Likes = 1);
        Run("""UPDATE "Article" SET "Cost" = 7""");
        Assert.Equal(["Cost"], (await AsAsync(Member.A, db => db.AsOfAsync(First, renamed))).Unknown);

        await AsAsync(null, db => db.PruneHistoryAsync(Day0.AddDays(2)));

        using IDisposable member = Current.As(Member.A);
        PastRow<Article> then = await Db.AsOfAsync(First, renamed);
        Assert.Equal(("two", 0, 10), (then.Row.Title, then.Row.Likes, then.Unknown.Count));
        Assert.DoesNotContain("Likes", then.Unknown);
        Assert.Equal("one", (await Db.AsOfAsync(First, renamed - 1)).Row.Title);
        Assert.Contains("Title", (await Db.AsOfAsync(First, Day0.AddDays(1.5))).Unknown);
    }

    [Fact]
    public async Task History_that_is_shown_only_to_those_who_may_update_is_closed_to_other_readers()
    {
        StartRecorded(article => _ = (article.AllowAnyone(Access.Read, a => true), article.KeepHistory().ShownTo(Access.Update)));
        long created = Step(Member.A, db => (db.Add(new Article { Id = 1 }), db.Add(new Article { Id = 2 })));
        Step(Member.A, db => db.Remove(Load(db, 2)));

        Assert.Equal(3, (await AsAsync(Member.A, db => db.HistoryFeedAsync())).Count);
        Assert.Empty(await AsAsync(Member.B, db => db.HistoryFeedAsync()));
        await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.B, db => db.AsOfAsync(First, created)));
    }

    [Fact]
    public async Task A_row_of_a_hierarchy_has_the_type_that_it_had()
    {
        Start(
            model => _ = (model.Entity<Account>().HasDiscriminator(account => account.Kind), model.Entity<AdminAccount>()),
            behalf => behalf.With<Account>(account => _ = (account.AllowAll(), account.KeepHistory())));
        long created = Step(Member.A, db => db.Add(new AdminAccount()));
        Step(Member.A, db => db.Remove(db.Set<Account>().Single()));

        Assert.IsType<AdminAccount>((await AsAsync(Member.A, db => db.AsOfAsync(new Account { Id = 1 }, created))).Row);
        await AsAsync(Member.A, db => db.RevertAsync(new Account { Id = 1 }, created));
        Assert.Equal(1, CountOf<AdminAccount>());
    }
}

using System.ComponentModel.DataAnnotations;
using Behalf.Tests.Needs;

namespace Behalf.Tests.Past;

public sealed class RevertTests : PastTest
{
    [Fact]
    public async Task A_revert_is_a_stamped_save_with_its_own_entry_and_leaves_unknown_fields_alone()
    {
        StartRecorded(article =>
        {
            article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss);
            article.StampOnSave(a => a.EditedById, me => me.Id);
        });
        long created = Step(Member.BossOfA, db => db.Add(new Article { Id = 1, Title = "one", Cost = 5 }));
        Step(Member.BossOfA, db => (Load(db).Title = "two", Load(db).Cost = 6, Load(db).Code = "x"));

        await AsAsync(Member.A, db => db.RevertAsync(First, created));

        Assert.Equal(("one", null, 6, Member.A.Id), (Stored().Title, Stored().Code, Stored().Cost, Stored().EditedById));
        Assert.Equal((Access.Update, Member.A.Key), (Log()[0].Access, Log()[0].Actor));
        Assert.Equal([new("Code", "x", null), new("Title", "two", "one")], Log()[0].Changes);
    }

    [Fact]
    public async Task The_rules_judge_it_and_a_refusal_leaves_nothing_to_save()
    {
        StartRecorded(article => article.RequireOfChange((me, was, now) => now.Phase >= was.Phase).Because("Only forwards."));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1 }));
        Step(Member.A, db => Load(db).Phase = Phase.Live);
        using IDisposable member = Current.As(Member.A);

        Assert.Equal("Only forwards.", (await Assert.ThrowsAsync<AccessDeniedException>(() => Db.RevertAsync(First, created))).Reason);

        Assert.Equal((0, Phase.Live), (await Db.SaveChangesAsync(), Load(Db).Phase));
        Assert.Contains("did not exist", (await Assert.ThrowsAsync<InvalidOperationException>(() => Db.RevertAsync(First, created - 1))).Message);
        Load(Db).Title = "pending";
        Assert.Contains("unsaved", (await Assert.ThrowsAsync<InvalidOperationException>(() => Db.RevertAsync(First, created))).Message);
    }

    [Fact]
    public async Task After_a_refusal_the_context_tracks_what_it_did_with_the_values_that_it_had()
    {
        StartRecorded(article => article.Deny(Access.Update, (me, a) => a.Title == "one"));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one", Replies = [new()] }));
        Step(null, db => Load(db).Title = "two");
        using IDisposable member = Current.As(Member.A);
        Article article = Db.Set<Article>().Include(row => row.Replies).Single();

        await Assert.ThrowsAsync<AccessDeniedException>(() => Db.RevertAsync(article, created));

        Assert.Equal("two", article.Title);
        (article.Likes, article.Replies[0].Text) = (1, "edited");
        await Db.SaveChangesAsync();
        Assert.Equal(("two", 1, "edited"), (Stored().Title, Stored().Likes, AsSystem(db => db.Set<Reply>().Single().Text)));
    }

    [Fact]
    public async Task A_refused_move_leaves_the_row_with_its_parent()
    {
        StartRecorded(article => article.Deny(Access.Update, (me, a) => a.Id == 1));
        Seed(new Article { Id = 1, Replies = [new()] }, new Article { Id = 2 });
        long moved = Step(null, db => db.Set<Reply>().Single().ArticleId = 2);
        using IDisposable member = Current.As(Member.A);
        Article[] articles = [.. Db.Set<Article>().Include(row => row.Replies).OrderBy(row => row.Id)];
        Reply reply = articles[1].Replies.Single();

        await Assert.ThrowsAsync<AccessDeniedException>(() => Db.RevertAsync(reply, moved - 1));

        Assert.Equal((0, reply, 2, 0), (articles[0].Replies.Count, articles[1].Replies.Single(), reply.Article.Id, await Db.SaveChangesAsync()));
    }

    [Fact]
    public async Task A_row_that_took_over_a_key_is_not_overwritten_while_a_restored_one_keeps_its_past()
    {
        StartRecorded();
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one" }));
        Step(Member.A, db => Load(db).Title = "two");
        long deleted = Step(Member.A, db => db.Remove(Load(db)));
        Step(Member.A, db => db.Add(new Article { Id = 1, Title = "another" }));

        InvalidOperationException refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(Member.A, db => db.RevertAsync(First, deleted)));

        Assert.Contains("another row has its key", refusal.Message);
        Assert.Equal("another", Stored().Title);
        Step(Member.A, db => db.Remove(Load(db)));
        await AsAsync(Member.A, db => db.RevertAsync(First, deleted));
        Assert.Equal([$"restore of entry {deleted}"], Log()[0].Trail);
        await AsAsync(Member.A, db => db.RevertAsync(First, created));
        Assert.Equal("one", Stored().Title);
    }

    [Fact]
    public async Task Undoing_what_followed_a_soft_delete_leaves_the_row_deleted()
    {
        StartRecorded(article => article.DeletedWhen(a => a.Gone));
        Step(Member.A, db => db.Add(new Article { Id = 1 }));
        Step(Member.A, db => Load(db).Gone = true);
        long liked = Step(Member.A, db => Load(db).Likes = 1);

        await AsAsync(Member.A, db => db.RevertAsync(First, liked - 1));

        Assert.Equal((true, 0), (Stored().Gone, Stored().Likes));
    }

    [Fact]
    public async Task Restoring_by_a_soft_deletes_entry_a_second_time_does_not_delete_the_row_again()
    {
        StartRecorded(article => article.DeletedWhen(a => a.Gone));
        Step(Member.A, db => db.Add(new Article { Id = 1, Likes = 1 }));
        long deleted = Step(Member.A, db => Load(db).Gone = true);
        async Task AssertRestoresAsync()
        {
            await AsAsync(Member.A, db => db.RevertAsync(First, deleted));
            Assert.Equal((false, 1), (Stored().Gone, Stored().Likes));
        }

        await AssertRestoresAsync();
        await AssertRestoresAsync();
        Assert.Equal(3, Log().Count);

        Step(Member.A, db => Load(db).Likes = 2);
        await AssertRestoresAsync();
        Step(Member.A, db => Load(db).Gone = true);
        await AssertRestoresAsync();
        Step(null, db => db.Remove(Load(db)));
        await AssertRestoresAsync();
    }

    [Fact]
    public async Task A_revert_reads_the_rows_entries_once()
    {
        StartRecorded();
        long created = Step(Member.A, db => db.Add(new Article { Id = 1 }));
        Step(Member.A, db => Load(db).Likes = 1);

        IReadOnlyList<string> sent = Commands.During(() => AsAsync(Member.A, db => db.RevertAsync(First, created)).GetAwaiter().GetResult());

        Assert.Single(sent, sql => sql.StartsWith("SELECT", StringComparison.Ordinal) && sql.Contains("Changes", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_concurrency_token_goes_back_if_it_is_data_and_not_if_it_is_a_version()
    {
        Start(model => model.Entity<Account>(), behalf => behalf.With<Account>(account => _ = (account.AllowAll(), account.KeepHistory())));
        long created = Step(Member.A, db => db.Add(new Account { Id = 1, Holder = "one", Balance = 1 }));
        var changed = new Account { Id = 1, Holder = "two", Balance = 2, Version = 1, ConcurrencyStamp = "next", Mark = Guid.NewGuid() };
        Step(Member.A, db =>
        {
            db.Entry(db.Set<Account>().Single()).CurrentValues.SetValues(changed);
            return null;
        });

        await AsAsync(Member.A, db => db.RevertAsync(new Account { Id = 1 }, created));

        Assert.Equal(changed with { Holder = "one", Balance = 1 }, AsSystem(db => db.Set<Account>().Single()));
    }

    [Fact]
    public async Task A_token_that_the_actor_may_not_write_refuses_the_revert()
    {
        Start(model => model.Entity<Account>(), behalf => behalf.With<Account>(account =>
            _ = (account.AllowAll(), account.KeepHistory(), account.Field(a => a.Holder).WritableIf((me, a) => me.IsBoss))));
        long created = Step(null, db => db.Add(new Account { Id = 1, Holder = "one" }));
        Step(null, db => db.Set<Account>().Single().Holder = "two");

        await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.A, db => db.RevertAsync(new Account { Id = 1 }, created)));

        Assert.Equal("two", AsSystem(db => db.Set<Account>().Single().Holder));
    }

    [Fact]
    public async Task A_revert_and_an_erasure_roll_back_with_the_callers_transaction()
    {
        StartRecorded(model: model => model.UseHistoryTable("audit").Model.GetEntityTypes().ToList()
            .ForEach(entity => entity.AddProperty("Region", typeof(int))));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one" }));
        Step(Member.A, db => Load(db).Title = "two");
        using IDisposable system = Current.AsSystem("test");

        await using (await Db.Database.BeginTransactionAsync())
        {
            await Db.RevertAsync(First, created);
            Assert.Equal((3, 2), (await Db.EraseHistoryOfAsync(First), await Db.EraseActorAsync(Member.A.Key.User)));
        }

        Assert.Equal(("two", 2, Member.A.Key), (Stored().Title, Log().Count, Log()[0].Actor));
    }

    [Fact]
    public async Task A_stale_tracked_row_is_reverted_in_the_database_too()
    {
        StartRecorded();
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Title = "one" }));
        using IDisposable member = Current.As(Member.A);
        Article tracked = Load(Db);
        Step(Member.A, db => Load(db).Title = "two");

        Assert.Same(tracked, await Db.RevertAsync(tracked, created));

        Assert.Equal("one", Stored().Title);
    }

    [Fact]
    public async Task A_deleted_row_is_restored_with_its_key_and_past_the_columns_defaults()
    {
        StartRecorded(model: model =>
        {
            model.Entity<Reply>().Property(reply => reply.AuthorId).HasDefaultValue(7);
            model.Entity<Reply>().Property<string?>("Mood").HasMaxLength(10).HasDefaultValue("calm");
            model.Entity<Reply>().Property<int>("Rank");
        });
        Step(Member.A, db => db.Add(new Article { Id = 1, Replies = [new() { Text = "kept" }] }));
        Step(Member.A, db =>
        {
            Microsoft.EntityFrameworkCore.ChangeTracking.EntityEntry<Reply> reply = db.Entry(db.Set<Reply>().Single());
            return (reply.Entity.AuthorId = 0, reply.Property("Mood").CurrentValue = null, reply.Property("Rank").CurrentValue = 3);
        });
        long deleted = Step(Member.A, db => db.Remove(db.Set<Reply>().Single()));
        await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.B, db => db.RevertAsync(new Reply { Id = 1 }, deleted)));

        await AsAsync(Member.A, db => db.RevertAsync(new Reply { Id = 1 }, deleted));

        Assert.Equal("create Reply 1", Name(Log()[0]));
        Assert.Equal(
            Log()[1].Changes.Select(change => (change.Field, change.Before)),
            Log()[0].Changes.Select(change => (change.Field, change.After)));
    }

    [Fact]
    public async Task A_restore_needs_create_and_every_required_field()
    {
        StartRecorded(article => _ = (
            article.Field(a => a.Cost).ReadableIf((me, a) => me.IsBoss), article.Deny(Access.Create, (me, a) => me.Id == 9)));
        long created = Step(Member.A, db => db.Add(new Article { Id = 1, Cost = 5 }));
        Step(Member.A, db => db.Remove(Load(db)));

        InvalidOperationException unknown = await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(Member.A, db => db.RevertAsync(First, created)));
        await Assert.ThrowsAsync<AccessDeniedException>(() => AsAsync(Member.BossOfA with { Id = 9 }, db => db.RevertAsync(First, created)));

        Assert.Contains("without Cost", unknown.Message);
        Assert.Equal(0, CountOf<Article>());
        Assert.Equal(5, (await AsAsync(Member.BossOfA, db => db.RevertAsync(First, created))).Cost);
    }

    [Fact]
    public async Task A_soft_deleted_row_comes_back_past_the_apps_filter()
    {
        StartRecorded(article => article.DeletedWhen(a => a.Gone), model => model.Entity<Article>().HasQueryFilter(article => !article.Gone));
        Step(Member.A, db => db.Add(new Article { Id = 1 }));
        long deleted = Step(Member.A, db => Load(db).Gone = true);

        Assert.True((await AsAsync(Member.A, db => db.AsOfAsync(First, deleted))).Row.Gone);
        await AsAsync(Member.A, db => db.RevertAsync(First, deleted));

        Assert.Equal(("update Article 1", false), (Name(Log()[0]), Stored().Gone));
    }

    public sealed record Account
    {
        public int Id { get; set; }

        [ConcurrencyCheck]
        public string Holder { get; set; } = "";

        [ConcurrencyCheck]
        public int Balance { get; set; }

        [ConcurrencyCheck]
        public int Version { get; set; }

        [ConcurrencyCheck]
        public string ConcurrencyStamp { get; set; } = "";

        [ConcurrencyCheck]
        public Guid Mark { get; set; }
    }
}

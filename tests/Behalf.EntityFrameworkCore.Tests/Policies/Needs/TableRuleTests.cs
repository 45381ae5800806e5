namespace Behalf.Tests.Needs;

public sealed class TableRuleTests : NeedTest
{
    [Fact]
    public async Task A_rule_reads_a_table_past_its_own_policy_and_filter()
    {
        Start(
            model =>
            {
                Articles(model);
                model.Entity<Grant>().HasQueryFilter(grant => false);
            },
            behalf => behalf.AddPolicy<GrantedPolicy>().With<Grant>(grant => grant.Allow(Access.Create, (me, g) => true)));
        Seed(new Article { Id = 1 }, new Article { Id = 2 }, new Grant { UserId = 1, RowId = 1 }, new Grant { UserId = 2, RowId = 2 });
        using IDisposable member = Current.As(Member.A);

        Assert.Equal([1], await AllowedAsync(Access.Update));
        Assert.Equal(1, Save(Member.A, db => Load(db).Title = "mine"));
        Assert.Equal(1, Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1)));
        Refused(db => db.Attach(new Article { Id = 2 }).Entity.Title = "mine");
        AssertThrows("CanAsync", () => Policies.Can(Access.Read, new Article { Id = 1 }));
        Assert.Equal(1, Db.Set<Article>().ExecuteDelete());
    }

    [Fact]
    public async Task A_row_that_the_same_save_adds_or_changes_never_vouches()
    {
        Start(Articles, behalf => behalf.AddPolicy<GrantedPolicy>().With<Reply>(reply => reply.Follow(r => r.Article)));
        Seed(new Article { Id = 1 }, new Grant { UserId = 1, RowId = 5 });

        Refused(Member.A, db => (db.Add(new Grant { UserId = 1, RowId = 2 }), db.Add(new Article { Id = 2 })));
        Refused(Member.A, db => (db.Set<Grant>().Single().RowId = 2, db.Add(new Article { Id = 2 })));
        Refused(Member.A, db => (db.Add(new Grant { UserId = 1, RowId = 1 }), db.Attach(new Article { Id = 1 }).Entity.Title = "mine"));
        Refused(Member.A, db => (db.Add(new Grant { UserId = 1, RowId = 1 }), db.Add(new Reply { ArticleId = 1 })));
        using IDisposable member = Current.As(Member.A);
        Assert.True(await Db.CanAsync(Access.Create, new Article { Id = 5 }));
        Save(Member.A, db => (db.Remove(db.Set<Grant>().Single()), db.Add(new Article { Id = 5 })));

        Assert.Equal((2, 0), (CountOf<Article>(), CountOf<Grant>()));
    }

    [Fact]
    public void A_parent_of_the_tables_rows_that_the_same_save_changes_never_vouches()
    {
        Start(model => _ = (model.Entity<Article>(), model.Entity<Team>()), behalf => behalf.AddPolicy<SeatedPolicy>());
        Seed(new Article { Id = 1, AuthorId = 2, Replies = [new()] });

        Refused(Member.A, db => (Load(db).AuthorId = 1, db.Add(new Team())));
        Save(Member.B, db => (Load(db).AuthorId = 2, db.Add(new Team())));
    }

    [Fact]
    public void A_row_of_the_same_save_does_not_vouch_for_the_child_of_a_new_row()
    {
        Start(
            model =>
            {
                Articles(model);
                model.Entity<Reply>().Property(reply => reply.Id).ValueGeneratedNever();
                model.Entity<Invitation>().HasOne<Reply>().WithMany().HasForeignKey(invitation => invitation.TeamId);
            },
            behalf => behalf
                .AddPolicy<GrantedPolicy>()
                .With<Reply>(reply =>
                {
                    reply.Allow(Access.Read | Access.Create, (me, r) => true);
                    reply.Follow(r => r.Article, Access.Update);
                    reply.Field(r => r.ArticleId).MayNameHiddenRow();
                })
                .With<Invitation>(invitation => invitation.Follow<Reply>()));
        Seed(new Article { Id = 1 });
        object?[] AddReply(DbContext db) => [db.Add(new Reply { Id = 1, ArticleId = 1 }), db.Add(new Invitation { TeamId = 1 })];

        Refused(Member.A, db => (db.Add(new Grant { UserId = 1, RowId = 1 }), AddReply(db)));
        Seed(new Grant { UserId = 1, RowId = 1 });

        Assert.Equal(2, Save(Member.A, AddReply));
    }

    [Fact]
    public void A_rule_sees_its_table_as_stored_and_the_rows_own_children_as_they_will_be()
    {
        Start(Articles, behalf => behalf.AddPolicy<ApprovedPolicy>());
        Seed(new Grant { RowId = 1 });
        object Approval(DbContext db, int id) => db.Add(new Grant { RowId = id });

        Refused(Member.A, db => (Approval(db, 2), db.Add(new Article { Id = 2, Replies = [new() { Text = "spam" }] })));
        Save(Member.A, db => (db.Remove(db.Set<Grant>().Single()), db.Add(new Article { Id = 1, Replies = [new() { Text = "spam" }] })));
        Save(Member.A, db => (Approval(db, 9), db.Add(new Article { Id = 3, Replies = [new()] })));
        Refused(Member.A, db => (Approval(db, 3), Load(db, 3).Likes = 1, db.Add(new Reply { ArticleId = 3, Text = "spam" })));
        Save(Member.A, db => (Approval(db, 9), Load(db, 3).Likes = 1, db.Add(new Reply { ArticleId = 3 })));
    }

    [Fact]
    public void A_table_that_is_read_for_each_child_does_not_count_a_row_of_the_same_save()
    {
        Start(Articles, behalf => behalf.AddPolicy<KnownAuthorsPolicy>());
        Seed(new Grant { UserId = 1 });

        Refused(Member.A, db => (db.Add(new Grant { UserId = 2 }), db.Add(new Article { Id = 1, Replies = [new() { AuthorId = 2 }] })));
        Save(Member.A, db => db.Add(new Article { Id = 1, Replies = [new() { AuthorId = 1 }] }));
        Save(Member.A, db => (Load(db).Likes = 1, db.Remove(db.Set<Reply>().Single())));
    }

    [Fact]
    public void A_rule_on_its_own_table_does_not_count_the_new_row()
    {
        Start(Articles, behalf => behalf.AddPolicy<DelegationPolicy>());
        Seed(new Grant { UserId = 1, RowId = 1 });

        Refused(Member.B, db => db.Add(new Grant { UserId = 2, RowId = 1 }));
        Save(Member.A, db => db.Add(new Grant { UserId = 2, RowId = 1 }));
        Assert.Equal("Two at most.", Refused(Member.A, db => db.Add(new Grant { UserId = 3, RowId = 1 })).Reason);
    }

    [Fact]
    public void A_table_that_is_not_mapped_stops_the_model() => AssertThrows("Rows<Grant>() needs an entity type", () =>
    {
        Start(model => model.Entity<Article>(), behalf => behalf.AddPolicy<GrantedPolicy>());
        return null;
    });

    public sealed class GrantedPolicy : Policy<Member, Article>
    {
        public GrantedPolicy() => Allow(Access.All, (me, a) => Rows<Grant>().Any(g => g.UserId == me.Id && g.RowId == a.Id));
    }

    public sealed class SeatedPolicy : Policy<Member, Team>
    {
        public SeatedPolicy() => Allow(Access.All, (me, t) => t.Seats.Count < 5 && Rows<Reply>().Any(r => r.Article.AuthorId == me.Id));
    }

    public sealed class ApprovedPolicy : Policy<Member, Article>
    {
        public ApprovedPolicy() => Allow(Access.All, (me, a) => a.Replies.All(r => r.Text == "") || Rows<Grant>().Any(g => g.RowId == a.Id));
    }

    public sealed class KnownAuthorsPolicy : Policy<Member, Article>
    {
        public KnownAuthorsPolicy() => Allow(Access.All, (me, a) => a.Replies.All(r => Rows<Grant>().Any(g => g.UserId == r.AuthorId)));
    }

    public sealed class DelegationPolicy : Policy<Member, Grant>
    {
        public DelegationPolicy()
        {
            Allow(Access.All, (me, g) => Rows<Grant>().Where(own => own.UserId == me.Id).Select(own => own.RowId).Contains(g.RowId));
            Deny(Access.Create, (me, g) => Rows<Grant>().Count(other => other.RowId == g.RowId) >= 2).Because("Two at most.");
        }
    }
}

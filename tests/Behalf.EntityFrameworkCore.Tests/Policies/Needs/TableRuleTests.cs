using Behalf.Tests.Sketches;
using Microsoft.EntityFrameworkCore;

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

    public sealed class DelegationPolicy : Policy<Member, Grant>
    {
        public DelegationPolicy()
        {
            Allow(Access.All, (me, g) => Rows<Grant>().Where(own => own.UserId == me.Id).Select(own => own.RowId).Contains(g.RowId));
            Deny(Access.Create, (me, g) => Rows<Grant>().Count(other => other.RowId == g.RowId) >= 2).Because("Two at most.");
        }
    }
}

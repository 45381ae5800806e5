using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.Tests.Needs;

public sealed class SoftDeleteTests : NeedTest
{
    private static readonly Member Editor = Member.A;
    private static readonly Member Remover = Member.B;

    [Fact]
    public async Task Behind_an_interceptor_Remove_needs_delete_and_not_update_and_is_recorded_as_a_delete()
    {
        StartBin();

        Assert.Equal(Access.Delete, Refused(Editor, db => db.Remove(Load(db))).Access);
        Assert.Equal(Access.Delete, Refused(Editor, db => Load(db).Gone = true).Access);
        Save(Remover, db => db.Remove(Load(db)));

        Assert.Equal((true, Remover.Id), (Stored().Gone, Stored().EditedById));
        Assert.Equal((Access.Delete, Remover.Key), (Log()[0].Access, Log()[0].Actor));
        Assert.Equal(["Gone", "GoneAt"], Log()[0].Changes.Select(change => change.Field));

        // The row lives on, so its history follows it.
        using IDisposable editor = Current.As(Editor);
        Assert.Empty(await Db.HistoryOfAsync(new Article { Id = 1 }));
        Save(null, db => Load(db).Gone = false);
        Assert.Equal(["update", "delete", "create"], (await Db.HistoryOfAsync(new Article { Id = 1 })).Select(entry => entry.Access.Name));
    }

    [Fact]
    public void Any_other_change_needs_update_too()
    {
        StartBin();

        Assert.Equal(Access.Update, Refused(Remover, db => (Load(db).Gone = true, Load(db).Title = "spam")).Access);
        Assert.Equal(Access.Update, Refused(Remover, db => Load(db).GoneAt = DateTime.UnixEpoch).Access);
        Refused(Member.BossOfA, db => (Load(db).Gone = true, Load(db).FirmId = 2));
        Save(Member.BossOfA, db => (Load(db).Gone = true, Load(db).Title = "spam"));

        Assert.Equal((Access.Delete, "spam"), (Log()[0].Access, Stored().Title));
    }

    [Fact]
    public void A_forged_object_does_not_hide_a_delete_or_invent_one()
    {
        StartBin();

        Refused(Editor, db => db.Attach(new Article { Id = 1, Gone = true }).Property(a => a.Gone).IsModified = true);
        Refused(Editor, db => db.Update(new Article { Id = 1, Gone = true }));
        Refused(Remover, db => db.Attach(new Article { Id = 1, Gone = true }).Entity.GoneAt = DateTime.UnixEpoch);

        Assert.Equal((false, null), (Stored().Gone, Stored().GoneAt));
    }

    [Fact]
    public void The_children_go_with_their_parent_and_not_without_it()
    {
        StartBin();
        Seed(new Reply { ArticleId = 1 });

        Refused(Remover, db => db.Remove(db.Set<Reply>().Single()));
        Refused(Remover, db => (Load(db).Gone = true, db.Set<Reply>().Single().Gone = true, db.Set<Reply>().Single().Text = "x"));
        Save(Remover, db => db.Remove(db.Set<Article>().Include(article => article.Replies).Single()));

        Assert.True(AsSystem(db => db.Set<Reply>().Single().Gone));
    }

    [Fact]
    public async Task A_test_that_only_the_database_can_judge_works_and_bulk_updates_are_refused()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read | Access.Update, (me, a) => me.Id == 1),
            article.Allow(Access.Read | Access.Delete, (me, a) => me.Id == 2),
            article.DeletedWhen(a => a.Title.StartsWith("bin")))));
        Seed(new Article { Id = 1 });

        Refused(Editor, db => Load(db).Title = "binned");
        Refused(Remover, db => Load(db).Title = "kept");
        Save(Editor, db => Load(db).Title = "kept");
        using IDisposable editor = Current.As(Editor);
        AssertThrows("a rule reads Title", () => Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Title, "bin")));
        await Assert.ThrowsAsync<AccessDeniedException>(() => Db.UpdateEachAsync(Db.Set<Article>(), a => a.Title = "bin"));
        Save(Remover, db => Load(db).Title = "binned");

        Assert.Equal("binned", Stored().Title);
    }

    [Fact]
    public void A_rule_through_the_parent_that_hides_deleted_rows_lets_an_update_come_with_the_delete()
    {
        Start(Articles, behalf => behalf.With<Reply>(reply => _ = (
            reply.Allow((me, r) => r.Article.AuthorId == me.Id && !r.Gone), reply.DeletedWhen(r => r.Gone))));
        Seed(new Article { Id = 1, Replies = [new()] }, new Article { Id = 2, AuthorId = 2 });

        Refused(Member.A, db => (db.Set<Reply>().Single().Gone = true, db.Set<Reply>().Single().ArticleId = 2));
        Save(Member.A, db => (db.Set<Reply>().Single().Gone = true, db.Set<Reply>().Single().Text = "spam"));

        Assert.Equal("spam", AsSystem(db => db.Set<Reply>().Single(reply => reply.Gone).Text));
    }

    [Fact]
    public void A_mark_whose_stored_form_is_not_known_ahead_lets_an_update_come_with_the_delete()
    {
        Start(
            model => model.Entity<Article>().Property(a => a.Code).HasConversion(code => code!.Trim(), code => code).HasColumnType("char(8)"),
            behalf => behalf.With<Article>(article => _ = (
                article.Allow((me, a) => a.Code == null), article.DeletedWhen(a => a.Code != null))));
        Seed(new Article());

        Assert.Equal(1, Save(Member.A, db => (Load(db).Code = "spam", Load(db).Likes = 1)));
    }

    [Fact]
    public void A_creation_stamp_that_no_rule_reads_is_put_back_for_one_who_may_only_delete()
    {
        Start(Articles, behalf => behalf.With<Article>(article =>
        {
            article.Allow(Access.Read | Access.Delete, (me, a) => true);
            article.DeletedWhen(a => a.Gone);
            article.StampOnCreate(a => a.AuthorId, me => me.Id);
        }));
        Seed(new Article { Id = 1 });

        Save(Remover, db => (Load(db).Gone = true, Load(db).AuthorId = 7));

        Assert.Equal((true, 1), (Stored().Gone, Stored().AuthorId));
    }

    [Fact]
    public void The_policy_of_an_interface_binds_the_subtype_that_has_it_also_while_a_row_becomes_one()
    {
        Start(
            model =>
            {
                model.Entity<Clip>().HasDiscriminator(clip => clip.Kind).HasValue<Clip>("clip").HasValue<BinnedClip>("binned");
                model.Entity<Clip>().Property(clip => clip.Kind).Metadata.SetAfterSaveBehavior(PropertySaveBehavior.Save);
                model.Entity<BinnedClip>().HasOne<Article>().WithMany().HasForeignKey(clip => clip.ArticleId);
            },
            behalf => behalf
                .With<Article>(article => article.Allow((me, a) => a.AuthorId == me.Id))
                .With<Clip>(clip => clip.Allow(Access.Read | Access.Update, (me, c) => true))
                .With<IBinned>(binned =>
                {
                    binned.PartOf<Article>();
                    binned.DeletedWhen(b => b.Gone);
                    binned.RequireOfChange((me, was, now) => now.Gone || !was.Gone);
                }));
        Seed(new Article { Id = 1 }, new BinnedClip { Id = 1, ArticleId = 1 }, new Clip { Id = 2 });

        Assert.Equal(Access.Delete, Refused(Member.B, db => db.Set<BinnedClip>().Single().Gone = true).Access);
        Save(Member.A, db => db.Set<BinnedClip>().Single().Gone = true);
        Refused(Member.A, db => db.Set<BinnedClip>().Single().Gone = false);
        Refused(Member.A, db => db.Set<BinnedClip>().Single().Kind = "clip");
        Save(Member.B, db => db.Set<Clip>().Single(clip => clip.Id == 2).Kind = "binned");

        Assert.Equal(2, CountOf<BinnedClip>());
    }

    private void StartBin()
    {
        Start(
            Articles,
            behalf => behalf
                .With<Article>(article =>
                {
                    article.Require((me, a) => a.FirmId == 1);
                    article.Deny(Access.Read, (me, a) => a.Gone);
                    article.Allow(Access.Read | Access.Update, (me, a) => me.Id == 1 || me.IsBoss);
                    article.Allow(Access.Read | Access.Delete, (me, a) => me.Id == 2 || me.IsBoss);
                    article.DeletedWhen(a => a.Gone).With(a => a.GoneAt);
                    article.StampOnSave(a => a.EditedById, me => me.Id);
                    article.KeepHistory();
                })
                .With<Reply>(reply =>
                {
                    reply.Follow(r => r.Article);
                    reply.DeletedWhen(r => r.Gone);
                }),
            options => options.AddInterceptors(new Flagger()));
        Seed(new Article { Id = 1 });
    }

    public interface IBinned
    {
        bool Gone { get; }
    }

    public class Clip
    {
        public int Id { get; set; }

        public string Kind { get; set; } = null!;
    }

    public sealed class BinnedClip : Clip, IBinned
    {
        public int? ArticleId { get; set; }

        public bool Gone { get; set; }
    }

    private sealed class Flagger : SaveChangesInterceptor
    {
        public override InterceptionResult<int> SavingChanges(DbContextEventData eventData, InterceptionResult<int> result)
        {
            foreach (EntityEntry entry in eventData.Context!.ChangeTracker.Entries().Where(e => e.State == EntityState.Deleted).ToList())
            {
                entry.State = EntityState.Modified;
                entry.Property("Gone").CurrentValue = true;
                (entry.Entity as Article)?.GoneAt = DateTime.UnixEpoch;
            }

            return result;
        }
    }
}

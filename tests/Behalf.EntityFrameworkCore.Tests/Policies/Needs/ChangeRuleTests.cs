using Behalf.Tests.Sketches;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Tests.Needs;

public sealed class ChangeRuleTests : NeedTest
{
    [Fact]
    public void A_status_moves_one_step_at_a_time_and_a_flag_only_goes_on()
    {
        StartSteps();

        Assert.Equal("One step at a time.", Refused(Member.A, db => Load(db).Phase = Phase.Live).Reason);
        Save(Member.A, db => (Load(db).Phase = Phase.Review, Load(db).Gone = true));
        Save(Member.A, db => Load(db).Title = "reviewed");
        Assert.Equal("One step at a time.", Refused(Member.A, db => Load(db).Phase = Phase.Draft).Reason);
        Assert.Equal("That cannot be undone.", Refused(Member.A, db => Load(db).Gone = false).Reason);
        Save(Member.BossOfA, db => Load(db).Gone = false);

        Assert.Equal((Phase.Review, false), (Stored().Phase, Stored().Gone));
    }

    [Fact]
    public void The_old_value_is_the_stored_one_whatever_the_tracker_says()
    {
        StartSteps();

        Refused(Member.A, db => db.Attach(new Article { Id = 1, Phase = Phase.Review }).Entity.Phase = Phase.Live);
        Refused(Member.A, db => db.Update(new Article { Id = 1, Phase = Phase.Live }));
        Save(Member.A, db => db.Attach(new Article { Id = 1, Phase = Phase.Live }).Entity.Phase = Phase.Review);

        Assert.Equal(Phase.Review, Stored().Phase);
    }

    [Fact]
    public void A_bulk_update_cannot_set_what_it_reads_and_keeps_to_the_rows_on_which_it_holds()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.AllowAll(), article.RequireOfChange((me, was, now) => was.Phase != Phase.Live && now.Title == was.Title))));
        Seed(new Article { Id = 1 }, new Article { Id = 2, Phase = Phase.Live });
        using IDisposable member = Current.As(Member.A);

        AssertThrows("a rule reads Title", () => Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Title, "x")));
        Assert.Equal(1, Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1)));
        Assert.Equal(0, Stored(2).Likes);
    }

    [Fact]
    public void It_reads_owned_members_and_may_call_the_apps_methods()
    {
        Start(model => model.Entity<Parcel>().OwnsOne(parcel => parcel.Size), behalf => behalf.With<Parcel>(parcel => _ = (
            parcel.AllowAll(),
            parcel.RequireOfChange((me, was, now) => Grows(was.Size.Weight, now.Size.Weight)),
            parcel.RequireOfChange((me, was, now) => !was.Sent || (now.Size == was.Size && now.Photo == was.Photo)))));
        Seed(new Parcel { Size = new() { Weight = 2.5m }, Photo = [1] });

        Refused(Member.A, db => db.Set<Parcel>().Single().Size.Weight = 2);
        Save(Member.A, db => (db.Set<Parcel>().Single().Size.Weight = 3, db.Set<Parcel>().Single().Sent = true));
        Refused(Member.A, db => db.Set<Parcel>().Single().Size.Weight = 4);
        Refused(Member.A, db => db.Set<Parcel>().Single().Photo = [2]);
        Save(Member.A, db => db.Set<Parcel>().Single().Sent = false);

        Assert.Equal((3, false), AsSystem(db => db.Set<Parcel>().AsEnumerable().Select(p => (p.Size.Weight, p.Sent)).Single()));
    }

    [Fact]
    public void A_test_of_other_rows_stops_the_model() => AssertThrows("only the row's own mapped values", () =>
    {
        Start(Articles, behalf => behalf.With<Article>(article => article.RequireOfChange((me, was, now) => !now.Replies.Any(r => r.Gone))));
        return null;
    });

    private static bool Grows(decimal from, decimal to) => to >= from;

    private void StartSteps()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.AllowAll(),
            article.RequireOfChange((me, was, now) => now.Phase == was.Phase || now.Phase == was.Phase + 1).Because("One step at a time."),
            article.RequireOfChange((me, was, now) => now.Gone || !was.Gone || me.IsBoss).Because("That cannot be undone."))));
        Seed(new Article { Id = 1 });
    }

    public sealed class Parcel
    {
        public int Id { get; set; }

        public bool Sent { get; set; }

        public byte[] Photo { get; set; } = [];

        public Size Size { get; set; } = new();
    }

    public sealed class Size
    {
        public decimal Weight { get; set; }
    }
}

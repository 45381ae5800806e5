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

    [Theory]
    [InlineData("a method of the app's")]
    [InlineData("a method that no provider knows")]
    [InlineData("the order of an enum that is stored as text")]
    public void A_test_that_cannot_become_SQL_leaves_bulk_updates_to_system(string test)
    {
        Start(
            model => model.Entity<Article>().Property(article => article.Phase).HasConversion<string>(),
            behalf => behalf.With<Article>(article => _ = (article.AllowAll(), article.RequireOfChange(test switch
            {
                "a method of the app's" => (me, was, now) => Grows(was.Cost, now.Cost),
                "a method that no provider knows" => (me, was, now) => was.Title.Normalize() == "",
                _ => (me, was, now) => was.Phase < Phase.Review,
            }))));
        Seed(new Article { Phase = Phase.Live });

        Assert.Equal(1, AsSystem(db => db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1))));
        using IDisposable member = Current.As(Member.A);
        AssertThrows("cannot judge RequireOfChange", () => Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 2)));
    }

    [Fact]
    public void A_step_that_is_not_taken_keeps_no_bulk_update_from_running()
    {
        Start(
            model => model.Entity<Article>().Property(article => article.Phase).HasConversion<string>(),
            behalf => behalf.With<Article>(article => _ = (
                article.AllowAll(), article.RequireOfChange((me, was, now) => now.Phase == was.Phase || now.Phase == was.Phase + 1))));
        Seed(new Article());
        using IDisposable member = Current.As(Member.A);

        Assert.Equal(1, Db.Set<Article>().ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_tells_whether_an_optional_member_is_there(bool inJson)
    {
        Start(
            model => model.Entity<Letter>().OwnsOne(letter => letter.Size, size => _ = inJson ? size.ToJson() : size),
            behalf => behalf.With<Letter>(letter => _ = (
                letter.AllowAll(), letter.RequireOfChange((me, was, now) => was.Size == null || now.Size != null))));
        Seed(new Letter());

        Save(Member.A, db => db.Set<Letter>().Single().Size = new());
        Save(Member.A, db => db.Set<Letter>().Single().Size!.Weight = 1);
        Refused(Member.A, db => db.Set<Letter>().Single().Size = null);
    }

    [Fact]
    public void A_policy_of_an_interface_judges_the_items_of_a_list_column()
    {
        Start(model => model.Entity<Letter>().Ignore(letter => letter.Size), behalf => behalf.With<ISigned>(signed => _ = (
            signed.Allow(Access.Read, (me, s) => true),
            signed.AllowUpdateOf(s => s.Signers, (me, s) => true),
            signed.RequireOfChange((me, was, now) => was.Signers.All(signer => now.Signers.Contains(signer))))));
        Seed(new Letter { Signers = [2] });

        Save(Member.A, db => db.Set<Letter>().Single().Signers = [2, 1]);
        Refused(Member.A, db => db.Set<Letter>().Single().Signers.Remove(2));

        Assert.Equal([2, 1], AsSystem(db => db.Set<Letter>().Single().Signers));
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

    public interface ISigned
    {
        List<int> Signers { get; }
    }

    public sealed class Letter : ISigned
    {
        public int Id { get; set; }

        public List<int> Signers { get; set; } = [];

        public Size? Size { get; set; }
    }

    public sealed class Size
    {
        public decimal Weight { get; set; }
    }
}

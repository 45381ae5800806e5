using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.EntityFrameworkCore.Update.Internal;

#pragma warning disable EF1001 // Any replacement of this service closes the short route.

namespace Behalf.Tests.Sketches;

/// <summary>Saves that the tracker alone would misjudge, with the short route open and closed.</summary>
[OnDatabases(TestDatabase.Sqlite, TestDatabase.Postgres, TestDatabase.MariaDb)]
public sealed class BothRoutesTests : SketchTest
{
    public static TheoryData<bool> Routes => [false, true];

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_column_that_is_computed_from_a_member_is_judged_when_only_the_member_changes(bool locks)
    {
        Start(
            TotalFromHours,
            b => b.With<Quote>(p => _ = (p.AllowAll(), p.Deny(Access.Update, (me, x) => x.Total > 100))),
            Route(locks));
        Seed(new Quote { Id = 1 });

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Find<Quote>(1)!.Rate.Hours = 11);
        Save(Member.A, db => db.Find<Quote>(1)!.Rate.Hours = 10);
        Assert.Equal(100, AsSystem(db => db.Find<Quote>(1)!.Total));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_column_that_is_computed_from_a_member_is_judged_beside_a_parent_that_changes_too(bool locks)
    {
        Start(
            TotalFromHours,
            b => b.With<Quote>(p => p.Allow((me, x) => x.Total <= 100 && x.Project!.OwnerId == me.Id)),
            Route(locks));
        Seed(new Quote { Id = 1, Project = new() { Id = 1, OwnerId = Member.A.Id } });

        using IDisposable scope = Current.As(Member.A);
        Refused(db => (db.Find<Quote>(1)!.Rate.Hours, db.Find<Project>(1)!.Name) = (11, "new"));
        Save(Member.A, db => (db.Find<Quote>(1)!.Rate.Hours, db.Find<Project>(1)!.Name) = (10, "new"));
        Assert.Equal(100, AsSystem(db => db.Find<Quote>(1)!.Total));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_member_that_is_computed_from_its_owner_is_judged_when_only_the_owner_changes(bool locks)
    {
        Start(
            HoursFromTotal,
            b => b.With<Quote>(p => _ = (p.AllowAll(), p.Deny(Access.Update, (me, x) => x.Rate.Hours > 100))),
            Route(locks));
        Seed(new Quote { Id = 1 });

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Find<Quote>(1)!.Total = 51);
        Save(Member.A, db => db.Find<Quote>(1)!.Total = 50);
        Assert.Equal(100, AsSystem(db => db.Find<Quote>(1)!.Rate.Hours));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void History_has_a_member_that_is_computed_from_its_owner(bool locks)
    {
        Start(HoursFromTotal, b => b.With<Quote>(p => _ = (p.AllowAll(), p.KeepHistory())), Route(locks));
        Seed(new Quote { Id = 1 });

        Save(Member.A, db => db.Find<Quote>(1)!.Total = 4);

        Assert.Equal([new("Total", "0", "4"), new("Rate.Hours", "0", "8")], Log()[0].Changes);
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_new_parent_that_has_lost_its_key_does_not_vouch_for_the_stored_row_with_that_key(bool locks)
    {
        Start(
            Projects,
            b =>
                b.With<Project>(p =>
                    _ = (p.Allow(Access.Read, (me, x) => true), p.Allow((me, x) => x.OwnerId == me.Id)))
                    .With<Chore>(p => p.Follow(x => x.Project)),
            Route(locks));
        Seed(new Project { Id = 1, OwnerId = Member.B.Id });

        using IDisposable scope = Current.As(Member.A);
        Refused(db =>
        {
            db.ChangeTracker.AutoDetectChangesEnabled = false;
            return db.Add(new Project { Id = 1, OwnerId = Member.A.Id, Chores = [new()] }).Entity.Id = 2;
        });
        Assert.Empty(AsSystem(db => db.Set<Chore>().ToList()));
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_posted_copy_of_a_hidden_row_gets_none_of_its_values(bool locks)
    {
        Start(
            RequiredPayer,
            b => b.With<Quote>(p => _ = (
                p.Allow((me, x) => x.OwnerId == me.Id), p.Field(x => x.PayerId).ReadableIf((me, x) => me.IsBoss))),
            Route(locks));
        Seed(new Person { Id = 7 }, new Quote { Id = 1, OwnerId = Member.B.Id, PayerId = 7 });

        using IDisposable scope = Current.As(Member.A);
        var posted = new Quote { Id = 1, OwnerId = Member.A.Id };
        Assert.True(Refused(db => db.Update(posted)).IsHidden);
        Assert.Null(posted.PayerId);
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_posted_copy_that_may_not_be_saved_gets_no_hidden_field(bool locks)
    {
        Start(
            RequiredPayer,
            b => b.With<Quote>(p => _ = (
                p.Allow(Access.Read, (me, x) => true), p.Field(x => x.PayerId).ReadableIf((me, x) => me.IsBoss))),
            Route(locks));
        Seed(new Person { Id = 7 }, new Quote { Id = 1, PayerId = 7 });

        using IDisposable scope = Current.As(Member.A);
        var posted = new Quote { Id = 1 };
        Refused(db => db.Update(posted));
        Assert.Null(posted.PayerId);
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_forbidden_edit_is_refused_before_the_database_objects_to_its_value(bool locks)
    {
        Start(
            m => m.Entity<Project>().Property(x => x.Name).HasMaxLength(3),
            b => b.With<Project>(p => _ = (
                p.Allow(Access.Read, (me, x) => true), p.Allow((me, x) =>
                    x.Members.Any(seat => seat.UserId == me.Id)))),
            Route(locks));
        Seed(new Project { Id = 1 });

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Find<Project>(1)!.Name = "too long");
    }

    [Theory]
    [MemberData(nameof(Routes))]
    public void A_posted_copy_that_the_database_would_not_take_fails_alike_for_a_hidden_row_and_a_missing_one(
        bool locks)
    {
        Start(
            m => m.Entity<Project>().Property(x => x.Name).HasMaxLength(3),
            b => b.With<Project>(p => p.Allow((me, x) => x.Members.Any(seat => seat.UserId == me.Id))),
            Route(locks));
        Seed(new Project { Id = 1 });

        using IDisposable scope = Current.As(Member.A);
        Assert.Equal(
            Refused(db => db.Update(new Project { Id = 2, Name = "too long" })).Message,
            Refused(db => db.Update(new Project { Id = 1, Name = "too long" })).Message);
    }

    private static Action<DbContextOptionsBuilder>? Route(bool locks) =>
        locks ? options => options.ReplaceService<ICommandBatchPreparer, CommandBatchPreparer>() : null;

    private static EntityTypeBuilder<Quote> Quotes(ModelBuilder model) =>
        model.Entity<Quote>().OwnsOne(x => x.Rate, _ => { });

    private static void RequiredPayer(ModelBuilder model) =>
        Quotes(model).HasOne<Person>().WithMany().HasForeignKey(x => x.PayerId).IsRequired();

    private void TotalFromHours(ModelBuilder model) =>
        Quotes(model).Property(x => x.Total).HasComputedColumnSql(Sql("\"Rate_Hours\" * 10"), stored: true);

    private void HoursFromTotal(ModelBuilder model) => model.Entity<Quote>().OwnsOne(x => x.Rate)
        .Property(x => x.Hours).HasComputedColumnSql(Sql("\"Total\" * 2"), stored: true);

    public sealed class Quote
    {
        public int Id { get; set; }

        public int OwnerId { get; set; }

        public int? PayerId { get; set; }

        public Project? Project { get; set; }

        public int Total { get; set; }

        public Rate Rate { get; set; } = new();
    }

    public sealed class Rate
    {
        public int Hours { get; set; }
    }
}

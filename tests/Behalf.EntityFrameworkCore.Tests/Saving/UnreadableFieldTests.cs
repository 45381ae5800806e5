using System.ComponentModel.DataAnnotations.Schema;
using Behalf.Tests.Sketches;

namespace Behalf.Tests;

/// <summary>Under Strict(), a field that the actor cannot read is not changed by them. Member A owns lot 1, and not lot 2.</summary>
public sealed class UnreadableFieldTests : SketchTest
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_save_changes_the_field_only_where_it_can_be_read(bool locked)
    {
        StartLots(lot => lot.Field(l => l.Cost).ReadableIf((me, l) => l.OwnerId == me.Id));
        object? SetCost(SketchDb db, int id)
        {
            // A link in the save sends it down the locked route.
            Lot lot = db.Find<Lot>(id)!;
            lot.Bidders.AddRange(locked ? db.Set<Bidder>() : []);
            return lot.Cost = 9;
        }

        Save(Member.A, db => SetCost(db, 1));
        using IDisposable scope = Current.As(Member.A);
        AccessDeniedException refusal = Refused(db => SetCost(db, 2));

        Assert.Equal(("Cost", Access.Update), (refusal.Field, refusal.Access));
        Assert.Contains("ReadableIf(Cost)", refusal.Message, StringComparison.Ordinal);
        Assert.Equal([9, 20], Costs());
        Assert.Equal([true, false], Db.Set<Lot>().OrderBy(l => l.Id).AsEnumerable().Select(lot => Policies.CanWriteField(lot, l => l.Cost)));
    }

    [Fact]
    public void The_stored_row_decides_so_taking_it_over_opens_nothing_and_handing_it_over_closes_nothing()
    {
        StartLots(lot => lot.Field(l => l.Cost).ReadableIf((me, l) => l.OwnerId == me.Id));
        static object? Move(Lot lot, int owner) => (lot.OwnerId, lot.Cost) = (owner, 9);
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("Cost", Refused(db => Move(db.Find<Lot>(2)!, owner: 1)).Field);
        Save(Member.A, db => Move(db.Find<Lot>(1)!, owner: 2));
        Assert.Equal([9, 20], Costs());
    }

    [Fact]
    public void A_new_row_leaves_the_field_as_a_new_object_has_it()
    {
        StartLots(HideCost);
        using IDisposable scope = Current.As(Member.A);

        Assert.Equal("Cost", Refused(db => db.Add(new Lot { Id = 3, Cost = 9 })).Field);
        Save(Member.A, db => db.Add(new Lot { Id = 3 }));
        Assert.Equal([10, 20, 0], Costs());
    }

    [Fact]
    public void A_posted_copy_that_lacks_the_field_keeps_its_value()
    {
        StartLots(HideCost);
        Save(Member.A, db => db.Update(new Lot { Id = 2, OwnerId = 7 }));

        Assert.Equal([10, 20], Costs());
        Assert.Equal(7, AsSystem(db => db.Find<Lot>(2)!.OwnerId));
    }

    [Fact]
    public void A_bulk_setter_is_held_to_it()
    {
        StartLots(HideCost);
        int SetCosts(Member member, int cost)
        {
            using IDisposable scope = Current.As(member);
            return Db.Set<Lot>().ExecuteUpdate(set => set.SetProperty(l => l.Cost, cost));
        }

        SetCosts(Member.BossOfA, 5);
        Assert.Equal("Cost", Assert.Throws<AccessDeniedException>(() => SetCosts(Member.A, 9)).Field);
        Assert.Equal([5, 5], Costs());
    }

    [Fact]
    public void A_WritableIf_decides_for_its_own_part_of_a_hidden_member_and_no_more()
    {
        StartLots(lot =>
        {
            lot.Field(l => l.Reserve).ReadableIf((me, l) => me.IsBoss);
            lot.Field(l => l.Reserve.Low).WritableIf((me, l) => true);
        });
        using IDisposable scope = Current.As(Member.A);

        Save(Member.A, db => db.Find<Lot>(1)!.Reserve.Low = 3);
        Assert.Equal("Reserve.High", Refused(db => db.Find<Lot>(1)!.Reserve.High = 4).Field);
        Assert.Equal(new Bounds { Low = 3 }, AsSystem(db => db.Find<Lot>(1)!.Reserve));
    }

    [Fact]
    public void A_hidden_collection_takes_links_only_from_those_who_can_read_it_and_update_its_row()
    {
        StartLots(lot =>
        {
            lot.Field(l => l.Bidders).ReadableIf((me, l) => me.IsBoss);
            lot.Deny(Access.Update, (me, l) => l.Id == 2);
        });
        static object? Link(SketchDb db, int id) => db.Find<Lot>(id)!.Bidders = [db.Set<Bidder>().Single()];

        Assert.Throws<AccessDeniedException>(() => Save(Member.A, db => Link(db, 1)));
        Assert.Throws<AccessDeniedException>(() => Save(Member.BossOfA, db => Link(db, 2)));
        Save(Member.BossOfA, db => Link(db, 1));
        Assert.Equal([1], AsSystem(db => db.Set<Lot>().Where(l => l.Bidders.Any()).Select(l => l.Id).ToList()));
    }

    [Fact]
    public void Without_Strict_the_field_can_be_changed()
    {
        StartLots(HideCost, strict: false);
        Save(Member.A, db => db.Find<Lot>(2)!.Cost = 9);
        Assert.Equal([10, 9], Costs());
    }

    private static void HideCost(InlinePolicy<Lot> lot)
    {
        lot.Field(l => l.Cost).ReadableIf((me, l) => me.IsBoss);
        lot.Field(l => l.CostWithTax).ReadableIf((me, l) => me.IsBoss);
    }

    private void StartLots(Action<InlinePolicy<Lot>> fields, bool strict = true)
    {
        Start(model => model.Entity<Lot>().ComplexProperty(l => l.Reserve), behalf => (strict ? behalf.Strict() : behalf).With<Lot>(lot =>
        {
            lot.AllowAll();
            fields(lot);
        }));
        Seed(new Lot { Id = 1, OwnerId = 1, Cost = 10 }, new Lot { Id = 2, OwnerId = 2, Cost = 20 }, new Bidder());
    }

    private List<int> Costs() => AsSystem(db => db.Set<Lot>().OrderBy(l => l.Id).Select(l => l.Cost).ToList());

    public sealed class Lot
    {
        [DatabaseGenerated(DatabaseGeneratedOption.None)]
        public int Id { get; set; }

        public int OwnerId { get; set; }

        public int Cost { get; set; }

        public int CostWithTax => Cost * 2;

        public Bounds Reserve { get; set; } = new();

        public List<Bidder> Bidders { get; set; } = [];
    }

    public sealed record Bounds
    {
        public int Low { get; set; }

        public int High { get; set; }
    }

    public sealed class Bidder
    {
        public int Id { get; set; }

        public List<Lot> Lots { get; set; } = [];
    }
}

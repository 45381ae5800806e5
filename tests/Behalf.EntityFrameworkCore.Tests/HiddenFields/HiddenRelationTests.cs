using System.Linq.Expressions;
using Behalf.Tests.Sketches;

namespace Behalf.Tests;

/// <summary>Member A owns parcel 1, and not parcel 2, whose hub lies in a region that A cannot see.</summary>
public sealed class HiddenRelationTests : SketchTest
{
    private IQueryable<Parcel> Parcels => Db.Set<Parcel>().AsNoTracking().OrderBy(p => p.Id);

    [Fact]
    public void A_hidden_key_does_not_decide_which_rows_a_later_join_drops()
    {
        using IDisposable scope = StartHiding(p => p.HubId);

        Assert.Equal(["near", null], Parcels.Select(p => p.Hub.Name));
        AssertRefused("HubId", () => Parcels.Select(p => new { p.Id, p.Hub.Region.Name }).ToList());
        AssertRefused("HubId", () => Parcels.Select(p => p.Hub == null ? null : new { p.Hub.Region.Name }).ToList());
        AssertRefused("HubId", () => Parcels.Select(p => Policies.CanReadField(p, x => x.HubId) ? p.Hub.Region.Name : "").ToList());
        Assert.Equal(["open"], Parcels.Where(p => Policies.CanReadField(p, x => x.HubId)).Select(p => p.Hub.Region.Name));
    }

    [Fact]
    public void A_hidden_navigation_hides_the_shadow_key_that_stores_it()
    {
        using IDisposable scope = StartHiding(p => p.Courier);

        Assert.Equal(["first", null], Parcels.Select(p => p.Courier!.Name));
        Assert.Equal([1, null], Parcels.Select(p => EF.Property<int?>(p, "CourierId")));
        AssertRefused("Courier", () => Db.Set<Courier>().Select(c => c.Parcels.Select(p => p.Id).ToList()).ToList());
        Assert.Equal(2, Db.Set<Courier>().Include(c => c.Parcels).AsEnumerable().Sum(c => c.Parcels.Count));
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void An_Include_does_not_pass_for_a_test_of_the_type()
    {
        using IDisposable scope = StartHiding(p => EF.Property<string>(p, "Discriminator"));
        AssertRefused("Discriminator", () => Parcels.Include(p => p.Replacement).OfType<ExpressParcel>().Count());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void A_part_of_a_row_that_is_there_only_by_its_hidden_column_cannot_be_counted()
    {
        using IDisposable scope = StartHiding(p => p.HubId);

        AssertRefused("Finding", () => Db.Set<Inspection>().Count());
        AssertRefused("Finding", () => Parcels.Count(p => p.Inspection != null));
    }

    private static void AssertRefused(string field, Func<object?> query) =>
        Assert.Equal(field, Assert.Throws<AccessDeniedException>(query).Field);

    private IDisposable StartHiding(Expression<Func<Parcel, object?>> field)
    {
        Start(
            model =>
            {
                model.Entity<Parcel>().ToTable("Parcels").HasOne(p => p.Inspection).WithOne().HasForeignKey<Inspection>(i => i.Id);
                model.Entity<Parcel>().HasOne(p => p.Replacement).WithMany();
                model.Entity<Inspection>().ToTable("Parcels");
            },
            behalf => behalf.Strict().AddPolicy<RegionPolicy>().AddPolicy<InspectionPolicy>().With<Parcel>(parcel =>
            {
                parcel.AllowAll();
                parcel.Field(field).ReadableIf((me, p) => p.OwnerId == me.Id);
            }));
        Seed(
            new Parcel { Id = 1, OwnerId = 1, Hub = new() { Name = "near", Region = new() { Name = "open" } }, Courier = new() { Id = 1, Name = "first" } },
            new Parcel { Id = 2, OwnerId = 2, Hub = new() { Name = "far", Region = new() { Name = "closed" } }, Courier = new() { Id = 2, Name = "second" } });
        return Current.As(Member.A);
    }

    public class Parcel
    {
        public int Id { get; set; }

        public int OwnerId { get; set; }

        public int HubId { get; set; }

        public Hub Hub { get; set; } = null!;

        public Courier? Courier { get; set; }

        public ExpressParcel? Replacement { get; set; }

        public Inspection? Inspection { get; set; }
    }

    public sealed class ExpressParcel : Parcel;

    public sealed class Inspection
    {
        public int Id { get; set; }

        public string? Finding { get; set; }
    }

    public sealed class Hub
    {
        public int Id { get; set; }

        public string Name { get; set; } = "";

        public int RegionId { get; set; }

        public Region Region { get; set; } = null!;
    }

    public sealed class Region
    {
        public int Id { get; set; }

        public string Name { get; set; } = "";
    }

    public sealed class Courier
    {
        public int Id { get; set; }

        public string Name { get; set; } = "";

        public List<Parcel> Parcels { get; set; } = [];
    }

    public sealed class InspectionPolicy : Policy<Member, Inspection>
    {
        public InspectionPolicy()
        {
            Allow(Access.Read, (me, inspection) => true);
            Field(inspection => inspection.Finding).ReadableIf((me, inspection) => me.IsBoss);
        }
    }

    public sealed class RegionPolicy : Policy<Member, Region>
    {
        public RegionPolicy() => Allow(Access.Read, (me, region) => region.Name == "open");
    }
}

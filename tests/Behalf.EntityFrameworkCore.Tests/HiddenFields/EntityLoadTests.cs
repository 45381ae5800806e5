using Behalf.Tests.Sketches;

namespace Behalf.Tests;

/// <summary>EF Core's own loads are known by their form, whatever the keys are made of.</summary>
[OnDatabases(TestDatabase.Sqlite)]
public sealed class EntityLoadTests : SketchTest
{
    private static readonly Guid Site = new("00000000-0000-0000-0000-000000000007");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Find_reload_and_lazy_loading_go_by_hidden_keys_and_keep_hidden_values(bool strict)
    {
        Start(Map, behalf => Hide(strict ? behalf.Strict() : behalf), options => options.UseLazyLoadingProxies());
        Seed(new Rack
        {
            Site = Site,
            Code = "a",
            Size = new() { Depth = 4 },
            Marks = [new() { Size = new() { Depth = 5 } }],
            Bins = [new() { Id = 1 }, new() { Id = 2 }],
        });
        using IDisposable scope = Current.As(Member.A);

        Rack rack = Db.Find<Rack>(Site, "a")!;
        rack.Size!.Depth = 0;
        Db.Entry(rack).Reload();

        Assert.Equal(4, rack.Size?.Depth);
        Assert.Equal([1, 2], rack.Bins.Select(bin => bin.Id).Order());
        Assert.Equal("a", Db.Set<Bin>().AsNoTracking().First().Rack!.Code);
        Assert.Equal(1, Save(Member.A, db => db.Find<Rack>(Site, "a")!.Name = "renamed"));
    }

    private static void Map(ModelBuilder model) => model.Entity<Rack>(rack =>
    {
        rack.HasKey(r => new { r.Site, r.Code });
        rack.ComplexProperty(r => r.Size);
        rack.ComplexCollection(r => r.Marks).ToJson();
        rack.HasMany(r => r.Bins).WithOne(bin => bin.Rack).HasForeignKey(bin => new { bin.RackSite, bin.RackCode });
    });

    private static void Hide(BehalfBuilder<Member> behalf) => behalf
        .With<Rack>(rack =>
        {
            rack.AllowAll();
            rack.Field(r => r.Site).ReadableIf((me, r) => me.IsBoss);
            rack.Field(r => r.Size).ReadableIf((me, r) => me.IsBoss);
            rack.Field(r => r.Marks).ReadableIf((me, r) => me.IsBoss);
        })
        .With<Bin>(bin =>
        {
            bin.AllowAll();
            bin.Field(b => b.RackCode).ReadableIf((me, b) => me.IsBoss);
        });

    public class Rack
    {
        public Guid Site { get; set; }

        public string Code { get; set; } = "";

        public string Name { get; set; } = "";

        public Extent? Size { get; set; }

        public List<Mark> Marks { get; set; } = [];

        public virtual List<Bin> Bins { get; set; } = [];
    }

    public class Bin
    {
        public int Id { get; set; }

        public Guid? RackSite { get; set; }

        public string? RackCode { get; set; }

        public virtual Rack? Rack { get; set; }
    }

    public sealed class Extent
    {
        public int Depth { get; set; }
    }

    public sealed class Mark
    {
        public Extent Size { get; set; } = new();
    }
}

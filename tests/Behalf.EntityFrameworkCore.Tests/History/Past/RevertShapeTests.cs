using Behalf.Tests.Sketches;

namespace Behalf.Tests.Past;

/// <summary>Going back in rows whose mapping is not the plainest.</summary>
public sealed class RevertShapeTests : PastTest
{
    private static readonly Desk FirstDesk = new() { Id = 1 };

    [Fact]
    public async Task A_row_is_not_reverted_at_the_cost_of_a_tracked_row_that_took_its_place()
    {
        StartWith<Badge>(model => model.Entity<Badge>().HasOne(badge => badge.Holder).WithOne().HasForeignKey<Badge>(badge => badge.HolderId).IsRequired());
        Seed(new Holder(), new Holder());
        long created = Step(Member.A, db => db.Add(new Badge { HolderId = 1 }));
        Step(Member.A, db => db.Set<Badge>().Single().HolderId = 2);
        Step(Member.A, db => db.Add(new Badge { HolderId = 1 }));
        using IDisposable member = Current.As(Member.A);
        await Db.Set<Holder>().LoadAsync();
        await Db.FindAsync<Badge>(2);

        InvalidOperationException refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => Db.RevertAsync(new Badge { Id = 1 }, created));

        Assert.Contains("another row", refusal.Message);
        Assert.Equal((0, 2), (await Db.SaveChangesAsync(), CountOf<Badge>()));
    }

    [Fact]
    public async Task A_cleared_key_deletes_nothing_and_a_restore_inserts_no_row_that_a_constructor_made()
    {
        StartWith<Badge>(model => model.Entity<Badge>().HasOne(badge => badge.Holder).WithMany().OnDelete(DeleteBehavior.Cascade));
        Seed(new Holder());
        long created = Step(Member.A, db => db.Add(new Badge()));
        Step(Member.A, db => db.Set<Badge>().Single().HolderId = 1);
        using IDisposable member = Current.As(Member.A);
        await Db.Set<Badge>().Include(badge => badge.Holder).LoadAsync();

        Badge reverted = await Db.RevertAsync(new Badge { Id = 1 }, created);

        Assert.Equal((null, 1), (reverted.HolderId, CountOf<Badge>()));
        Step(Member.A, db => db.Remove(db.Set<Badge>().Single()));
        Badge.IsFilled.Value = true;
        Assert.Null((await AsAsync(Member.A, db => db.RevertAsync(new Badge { Id = 1 }, created))).HolderId);
        Assert.Equal(1, CountOf<Holder>());
    }

    [Fact]
    public async Task A_complex_value_that_others_share_is_not_changed_in_place()
    {
        StartWith<Desk>(model => model.Entity<Desk>().Ignore(desk => desk.Trays).ComplexProperty(desk => desk.Lamp));
        long created = Step(Member.A, db => db.Add(new Desk { Lamp = new() { Watts = 40 } }));
        var standard = new Lamp { Watts = 60 };
        using IDisposable member = Current.As(Member.A);
        Db.Set<Desk>().Single().Lamp = standard;
        await Db.SaveChangesAsync();

        await Db.RevertAsync(FirstDesk, created);

        Assert.Equal((60, 40), (standard.Watts, AsSystem(db => db.Set<Desk>().Single().Lamp.Watts)));
    }

    [Fact]
    public async Task Members_and_items_come_back_past_their_columns_defaults()
    {
        StartWith<Desk>(model =>
        {
            model.Entity<Desk>().OwnsOne(desk => desk.Lamp).Property(lamp => lamp.Watts).HasDefaultValue(60);
            model.Entity<Desk>().OwnsMany(desk => desk.Trays, tray => _ = (tray.HasKey(of => of.Id), tray.Property(of => of.Sheets).HasDefaultValue(5)));
        });
        Step(Member.A, db => db.Add(new Desk { Trays = [new()] }));
        long emptied = Step(Member.A, db => (db.Set<Desk>().Single().Lamp.Watts = 0, db.Set<Desk>().Single().Trays[0].Sheets = 0));
        Func<SketchDb, object?>[] losses = [db => db.Set<Desk>().Single().Trays.RemoveAll(_ => true), db => db.Remove(db.Set<Desk>().Single())];
        foreach (Func<SketchDb, object?> loss in losses)
        {
            Step(Member.A, loss);

            await AsAsync(Member.A, db => db.RevertAsync(FirstDesk, emptied));

            Desk stored = AsSystem(db => db.Set<Desk>().Single());
            Assert.Equal((0, 1, 0), (stored.Lamp.Watts, stored.Trays.Single().Id, stored.Trays[0].Sheets));
        }
    }

    [Fact]
    public async Task Items_with_values_that_history_lacks_are_unknown_and_not_restored_without_them()
    {
        StartWith<Desk>(model => model.Entity<Desk>().Ignore(desk => desk.Lamp)
            .OwnsMany(desk => desk.Trays, tray => _ = (tray.HasKey(of => of.Id), tray.Property<int?>("Shelf"))));
        long created = Step(Member.A, db => db.Entry(db.Add(new Desk { Trays = [new()] }).Entity.Trays[0]).Property("Shelf").CurrentValue = 3);
        Step(Member.A, db => db.Remove(db.Set<Desk>().Single()));

        Assert.Equal(["Trays"], (await AsAsync(Member.A, db => db.AsOfAsync(FirstDesk, created))).Unknown);
        await Assert.ThrowsAsync<InvalidOperationException>(() => AsAsync(Member.A, db => db.RevertAsync(FirstDesk, created)));
    }

    [Fact]
    public async Task A_required_member_that_came_after_the_deletion_is_unknown()
    {
        StartWith<Desk>(model => model.Entity<Desk>().Ignore(desk => desk.Trays).OwnsOne(desk => desk.Lamp));
        long created = Step(Member.A, db => db.Add(new Desk()));
        Step(Member.A, db => db.Remove(db.Set<Desk>().Single()));
        Run("""UPDATE "BehalfHistory" SET "Changes" = '[]'""");

        Assert.Equal(["Lamp.Watts"], (await AsAsync(Member.A, db => db.AsOfAsync(FirstDesk, created))).Unknown);
    }

    [Fact]
    public async Task An_empty_member_that_its_creation_left_out_is_unknown()
    {
        StartWith<Folder>(model => model.Entity<Folder>().OwnsOne(folder => folder.Memo).ToTable("Memo"));
        long created = Step(Member.A, db => db.Add(new Folder()));
        Run("""INSERT INTO "Memo" ("FolderId") VALUES (1)""");

        Assert.Equal(["Memo"], (await AsAsync(Member.A, db => db.AsOfAsync(new Folder { Id = 1 }, created))).Unknown);
    }

    [Fact]
    public async Task A_row_that_needs_a_proxy_is_reverted_and_restored()
    {
        StartWith<Sign>(model => model.Entity<Sign>(), options => options.UseChangeTrackingProxies());
        long created = Step(Member.A, db => db.Add(db.CreateProxy<Sign>(sign => sign.Text = "one")));
        Func<SketchDb, object?>[] changes = [db => db.Set<Sign>().Single().Text = "two", db => db.Remove(db.Set<Sign>().Single())];
        foreach (Func<SketchDb, object?> change in changes)
        {
            Step(Member.A, change);

            await AsAsync(Member.A, db => db.RevertAsync(new Sign { Id = 1 }, created));

            Assert.Equal("one", AsSystem(db => db.Set<Sign>().Single().Text));
        }
    }

    [Theory]
    [InlineData("TPH")]
    [InlineData("TPT")]
    [InlineData("TPC")]
    public async Task A_subtype_with_a_composite_key_and_no_setters_is_reverted_and_restored_under_Strict(string mapping)
    {
        Start(
            model =>
            {
                model.Entity<Permit>().HasKey(permit => new { permit.Office, permit.Number });
                model.Entity<Permit>().Property(permit => permit.Number).HasConversion(number => number.Value, value => new(value));
                model.Entity<Permit>().Metadata.SetAnnotation("Relational:MappingStrategy", mapping);
                model.Entity<ParkingPermit>();
            },
            behalf => behalf.Strict()
                .With<Permit>(permit => _ = (permit.AllowAll(), permit.KeepHistory()))
                .With<ParkingPermit>(permit => permit.Field(p => p.Plate).ReadableIf((me, p) => me.IsBoss)));
        var stub = new Permit("north", new(7));
        long created = Step(Member.BossOfA, db => db.Add(new ParkingPermit("north", new(7), bay: 1, plate: "one")));
        Step(Member.BossOfA, db => db.Set<ParkingPermit>().Single().Move(2, "two"));
        (int, string?) Now() => AsSystem(db => db.Set<ParkingPermit>().AsEnumerable().Select(permit => (permit.Bay, permit.Plate)).Single());

        await AsAsync(Member.A, db => db.RevertAsync(stub, created));
        Assert.Equal((1, "two"), Now());

        Step(Member.BossOfA, db => db.Remove(db.Set<Permit>().Single()));
        await AsAsync(Member.BossOfA, db => db.RevertAsync(stub, created));
        Assert.Equal((1, "one"), Now());
    }

    private void StartWith<TRow>(Action<ModelBuilder> model, Action<DbContextOptionsBuilder>? options = null)
        where TRow : class => Start(model, behalf => behalf.With<TRow>(row => _ = (row.AllowAll(), row.KeepHistory())), options);

    public sealed class Holder
    {
        public int Id { get; set; }
    }

    public sealed class Badge
    {
        /// <summary>Whether the constructor makes a holder, as some apps' do.</summary>
        public static readonly AsyncLocal<bool> IsFilled = new();

        public int Id { get; set; }

        public int? HolderId { get; set; }

        public Holder? Holder { get; set; } = IsFilled.Value ? new() : null;
    }

    public sealed class Desk
    {
        public int Id { get; set; }

        public Lamp Lamp { get; set; } = new();

        public List<Tray> Trays { get; set; } = [];
    }

    public sealed class Lamp
    {
        public int Watts { get; set; }
    }

    public sealed class Tray
    {
        public int Id { get; set; }

        public int Sheets { get; set; }
    }

    public sealed class Folder
    {
        public int Id { get; set; }

        public Memo? Memo { get; set; }
    }

    public sealed class Memo
    {
        public string? Text { get; set; }
    }

    public class Sign
    {
        public virtual int Id { get; set; }

        public virtual string Text { get; set; } = "";
    }

    public class Permit(string office, Code number)
    {
        public string Office { get; } = office;

        public Code Number { get; } = number;
    }

    public sealed class ParkingPermit(string office, Code number, int bay, string? plate) : Permit(office, number)
    {
        public int Bay { get; private set; } = bay > 0 ? bay : throw new ArgumentOutOfRangeException(nameof(bay));

        public string? Plate { get; private set; } = plate;

        public object Move(int to, string car) => (Bay, Plate) = (to, car);
    }
}

using static Behalf.Tests.Sketches.EdgeModels;

namespace Behalf.Tests.Sketches;

/// <summary>Field rules and stamps on values that the model or the database fills in.</summary>
public sealed class DefaultedFieldTests : SketchTest
{
    [Fact]
    public void A_guarded_discriminator_does_not_stop_a_create()
    {
        Start(
            m => m.Entity<Account>().HasDiscriminator(x => x.Kind).HasValue<Account>("plain").HasValue<AdminAccount>("admin"),
            b => b.With<Account>(p => _ = (p.AllowAll(), p.Field(x => x.Kind).WritableIf((me, x) => me.IsBoss))));

        Assert.Equal(1, Save(Member.A, db => db.Add(new Account())));
    }

    [Fact]
    public async Task A_guarded_field_that_a_value_generator_fills_counts_as_supplied()
    {
        Start(
            m => m.Entity<Voucher>().Property(x => x.Token).ValueGeneratedOnAdd().HasValueGenerator<Microsoft.EntityFrameworkCore.ValueGeneration.GuidValueGenerator>(),
            b => b.With<Voucher>(p => _ = (p.AllowAll(), p.Field(x => x.Token).WritableIf((me, x) => me.IsBoss))));

        using IDisposable scope = Current.As(Member.A);
        Assert.False(await Db.CanAsync(Access.Create, new Voucher()));
        Db.Add(new Voucher());
        Assert.Throws<AccessDeniedException>(() => Db.SaveChanges());
    }

    [Fact]
    public async Task A_guarded_owned_field_that_gets_its_columns_default_does_not_stop_a_create()
    {
        Start(
            m => m.Entity<Deal>().OwnsOne(x => x.Terms).Property(x => x.Discount).HasDefaultValue(5m),
            b => b.With<Deal>(p => _ = (p.AllowAll(), p.Field(x => x.Terms.Discount).WritableIf((me, x) => me.IsBoss))));

        using IDisposable scope = Current.As(Member.A);
        Assert.True(await Db.CanAsync(Access.Create, new Deal()));
        Db.Add(new Deal());
        Assert.NotEqual(0, Db.SaveChanges());
    }

    [Fact]
    public void A_guarded_flag_cannot_be_set_because_the_columns_default_is_true()
    {
        Start(
            m => Posts(m).Property(x => x.Approved).HasDefaultValue(true),
            b => b.With<Post>(p => _ = (p.AllowAll(), p.Field(x => x.Approved).WritableIf((me, x) => me.IsBoss))));
        Save(Member.A, db => db.Add(new Post { Id = 1 }));
        Assert.False(AsSystem(db => db.Set<Post>().Single().Approved));

        using IDisposable scope = Current.As(Member.A);
        Refused(db => db.Add(new Post { Id = 2, Approved = true }));
    }

    [Fact]
    public void A_visitors_stamp_is_false_though_the_columns_default_is_true()
    {
        Start(m => Posts(m).Property(x => x.Approved).HasDefaultValue(true), b => b.AddPolicy<OpenPostPolicy>());
        using (Current.AsAnonymous())
        {
            Db.Add(new Post { Id = 1 });
            Db.SaveChanges();
        }

        Assert.False(AsSystem(db => db.Set<Post>().Single().Approved));
    }

    [Fact]
    public void A_stamp_of_zero_is_stored_though_the_column_has_a_default()
    {
        Start(m => Posts(m).Property(x => x.FirmId).HasDefaultValue(9), b => b.With<Post>(p =>
        {
            p.AllowAll();
            p.StampOnCreate(x => x.FirmId, me => me.IsBoss ? 9 : 0);
        }));

        Record.Exception(() => Save(Member.A, db => db.Add(new Post { Id = 1 })));
        Assert.False(AsSystem(db => db.Set<Post>().Any(x => x.FirmId == 9)));
    }

    private static Microsoft.EntityFrameworkCore.Metadata.Builders.EntityTypeBuilder<Post> Posts(ModelBuilder model) => model.Entity<Post>();
}

using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.Tests.Sketches;

/// <summary>What an app sees of a save must not depend on the attempts that the short route made.</summary>
public sealed class HandOverTests : SketchTest
{
    [Fact]
    public void A_conflict_is_logged_once()
    {
        List<string> logged = [];
        Start(
            m => m.Entity<Doc>().Ignore(doc => doc.Code).Property(doc => doc.Version).IsConcurrencyToken(),
            b => b.With<Doc>(p => p.AllowAll()),
            o => o.LogTo(logged.Add, [CoreEventId.OptimisticConcurrencyException]));
        Seed(new Doc { Id = 1, At = DateTime.UnixEpoch });

        using IDisposable scope = Current.As(Member.A);
        Db.Find<Doc>(1)!.Name = "late";
        Save(null, db => db.Find<Doc>(1)!.Version = 2);

        Assert.Throws<DbUpdateConcurrencyException>(() => Db.SaveChanges());
        Assert.Single(logged);
    }

    [Fact]
    public void A_discriminator_is_compared_as_it_is_stored()
    {
        Start(
            m => m.Entity<Parcel>(parcel =>
            {
                parcel.Property(x => x.Sort).HasConversion(
                    sort => sort.Number,
                    number => new(number),
                    new ValueComparer<Sort>(
                        (one, other) => one!.Number == other!.Number, sort => sort.Number));
                parcel.HasDiscriminator(x => x.Sort).HasValue<Parcel>(new(1));
            }),
            b => b.With<Parcel>(p => p.AllowAll()));

        Save(Member.A, db => db.Add(new Parcel { Id = 1, Sort = new(1) }));
        Save(Member.A, db => db.Update(new Parcel { Id = 1, Sort = new(1), Name = "posted" }));

        Assert.Equal("posted", AsSystem(db => db.Find<Parcel>(1)!.Name));
    }

    [Fact]
    public void A_saved_object_holds_the_time_that_its_row_was_stamped_with()
    {
        Start(m => m.Entity<Parcel>().Ignore(x => x.Sort), b =>
        {
            b.Services.AddSingleton<TimeProvider>(new FineClock());
            b.With<Parcel>(p => p.AllowAll());
            b.AddPolicy<StampPolicy>();
        });

        var parcel = new Parcel { Id = 1 };
        Save(Member.A, db => db.Add(parcel));

        Assert.NotNull(parcel.At);
        Assert.Equal(parcel.At, AsSystem(db => db.Find<Parcel>(1)!.At));
    }

    public sealed class Parcel
    {
        public int Id { get; set; }

        public Sort Sort { get; set; } = null!;

        public string? Name { get; set; }

        public DateTime? At { get; set; }
    }

    public sealed class Sort(int number)
    {
        public int Number => number;

        public override bool Equals(object? obj) => throw new InvalidOperationException("Only the model can compare sorts.");

        public override int GetHashCode() => number;
    }

    private sealed class StampPolicy : Policy<Member, Parcel>
    {
        public StampPolicy() => StampOnCreate(parcel => parcel.At);
    }

    private sealed class FineClock : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch.AddYears(50).AddTicks(1234567);
    }
}

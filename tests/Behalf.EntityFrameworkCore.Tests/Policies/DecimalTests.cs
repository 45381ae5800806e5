using System.Linq.Expressions;

namespace Behalf.Tests.Sketches;

/// <summary>A whole number equals the decimal of the same value, wherever either comes from.</summary>
public sealed class DecimalTests : SketchTest
{
    private static readonly decimal[] Ones = [1m];

    private static readonly Expression<Func<Member, Sum, bool>>[] HoldForFirstRow =
    [
        (me, s) => s.Amount == me.FirmId,
        (me, s) => s.Amount == s.Count,
        (me, s) => s.Rest == (int?)me.FirmId,
        (me, s) => !(s.Amount != (long)me.FirmId),
        (me, s) => (s.Rest ?? me.FirmId + 1) == 1m,
        (me, s) => Ones.Contains(s.Count),
        (me, s) => s.Amount.Equals(s.Count),
        (me, s) => s.Amount <= me.FirmId,
    ];

    public static TheoryData<int> Forms => [.. Enumerable.Range(0, HoldForFirstRow.Length)];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_deny_holds_in_lists_and_in_saves(int form)
    {
        Start(model => model.Entity<Sum>(), behalf => behalf.With<Sum>(sum =>
            _ = (sum.AllowAll(), sum.Deny(Access.Update | Access.Create, HoldForFirstRow[form]))));
        Seed(new Sum { Id = 1, Amount = 1m, Rest = 1.00m, Count = 1 }, new Sum { Id = 2, Amount = 2.5m, Count = 2 });

        using IDisposable scope = Current.As(Member.A);
        Assert.Equal([2], Db.Set<Sum>().AllowedTo(Access.Update).Select(sum => sum.Id));
        Refused(db => db.Find<Sum>(1)!.Note = "changed");
        Refused(db => db.Add(new Sum { Id = 3, Amount = 1m, Rest = 1m, Count = 1 }));
        Assert.Equal(1, Save(Member.A, db => db.Find<Sum>(2)!.Note = "changed"));
    }

    public sealed class Sum
    {
        public int Id { get; set; }

        public decimal Amount { get; set; }

        public decimal? Rest { get; set; }

        public int Count { get; set; }

        public string? Note { get; set; }
    }
}

using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Behalf.Tests;

/// <summary>Each rule is printed as the compiler recorded its source.</summary>
public sealed class RuleTextTests
{
    public enum Role
    {
        Driver,
        Owner,
    }

    [Flags]
    public enum Rights : byte
    {
        Read = 1,
        Write = 2,
    }

    [Fact]
    public void Explain_prints_each_rule_as_it_was_written()
    {
        using ServiceProvider services = new ServiceCollection().AddLogging().AddBehalf<Clerk>().AddPolicy<CratePolicy>().Services.BuildServiceProvider();
        using IDisposable acting = Current.As(new Clerk(new("clerk"), Role.Owner, Rights.Read, [1]));

        string[] lines = services.GetRequiredService<IPolicies>().Explain(Access.Read, new Crate()).ToString().Split(Environment.NewLine);

        Assert.Equal(new CratePolicy().Sources, lines.Where(line => line.StartsWith("    ", StringComparison.Ordinal)).Select(line => line.Trim()));
    }

    public sealed record Clerk(ActorKey Key, Role Role, Rights Rights, int[] Depots) : IActor;

    public class Crate
    {
        public int DepotId { get; set; }

        public int? Shelf { get; set; }

        public long Weight { get; set; }

        public decimal Price { get; set; }

        public string Label { get; set; } = "";

        public char Grade { get; set; }

        public Role? Keeper { get; set; }

        public DateTime PackedAt { get; set; }

        public List<string> Marks { get; set; } = [];
    }

    public sealed class CratePolicy : Policy<Clerk, Crate>
    {
        private static readonly Role[] Office = [Role.Owner];

        private readonly int _limit = 5;

        public CratePolicy()
        {
            int most = _limit * 2;
            Add((me, c) => me.Role != Role.Driver);
            Add((me, c) => Role.Owner == me.Role || c.Keeper == me.Role || c.Keeper == Role.Driver || c.Keeper == null);
            Add((me, c) => (me.Rights & Rights.Write) != 0 && (me.Rights & (Rights.Read | Rights.Write)) == Rights.Read);
            Add((me, c) => me.Rights.HasFlag(Rights.Write) && !(c.Shelf == c.DepotId || c.Weight > c.DepotId));
            Add((me, c) => me.Depots.Contains(c.DepotId) && Office.Contains(me.Role) && me.Depots.Length > me.Depots[0]);
            Add((me, c) => (c.Shelf ?? 0) - (c.DepotId - 1) < (_limit + most) * 2 && c.Price >= 1.5m && c.Price < 10);
            Add((me, c) => c.Label == "a \"b\"\n" + me.Key.User || c.Grade == 'A' || string.IsNullOrEmpty(c.Label));
            Add((me, c) => c.Marks.Any(mark => mark == me.Key.User) ? (int)c.Weight > -1 : c.PackedAt < new DateTime(2026, 1, 31));
            Add((me, c) => new[] { 1, 2 }.Contains(c.DepotId) && c.Shelf.HasValue);
        }

        public List<string> Sources { get; } = [];

        private void Add(Expression<Func<Clerk, Crate, bool>> test, [CallerArgumentExpression(nameof(test))] string source = "")
        {
            Allow(Access.Read, test);
            Sources.Add(source["(me, c) => ".Length..]);
        }
    }
}

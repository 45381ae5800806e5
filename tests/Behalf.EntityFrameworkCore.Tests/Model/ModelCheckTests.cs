using System.Data;
using Microsoft.Data.Sqlite;

namespace Behalf.Tests;

public sealed class ModelCheckTests
{
    [Fact]
    public void Every_problem_is_listed_at_once()
    {
        using ServiceProvider services = new ServiceCollection().AddBehalf<Member>().AddPolicy<OpaquePolicy>().Services.BuildServiceProvider();
        using var db = new ShopDb(Options().UseBehalf(services).Options);
        IReadOnlyList<string> problems = Assert.Throws<PolicyException>(() => db.Model).Problems;
        Assert.Contains(problems, problem => problem.StartsWith("Country has no policy", StringComparison.Ordinal));
        Assert.Contains(problems, problem =>
            problem.Contains("ModelCheckTests.cs:", StringComparison.Ordinal) && problem.Contains("IsFine", StringComparison.Ordinal));
    }

    [Fact]
    public void A_model_built_without_Behalf_is_refused()
    {
        using ServiceProvider services = new ServiceCollection().AddBehalf<Member>().UnprotectedByDefault().Services.BuildServiceProvider();
        using var plain = new ShopDb(Options().Options);
        using var db = new ShopDb(Options().UseModel(plain.Model).UseBehalf(services).Options);
        Assert.Throws<PolicyException>(() => db.Orders.ToQueryString());
    }

    [Fact]
    public void A_rule_that_the_provider_cannot_translate_stops_the_model()
    {
        using ServiceProvider services = new ServiceCollection().AddBehalf<Member>().AddPolicy<HashPolicy>().UnprotectedByDefault()
            .Services.BuildServiceProvider();
        using var db = new ShopDb(Options().UseBehalf(services).Options);
        Assert.Contains("cannot become SQL", Assert.Single(Assert.Throws<PolicyException>(() => db.Model).Problems), StringComparison.Ordinal);
    }

    [Fact]
    public void Trying_a_rule_leaves_a_connection_that_the_context_owns_open()
    {
        using ServiceProvider services = new ServiceCollection().AddBehalf<Member>().AddPolicy<PaddedPolicy>()
            .UnprotectedByDefault().Services.BuildServiceProvider();
        var connection = new SqliteConnection("Data Source=:memory:");
        connection.Open();
        var options = new DbContextOptionsBuilder<ShopDb>().UseSqlite(connection, contextOwnsConnection: true);
        TestStore.AllowManyServiceProviders(options);
        using var db = new ShopDb(options.UseBehalf(services).Options);

        _ = db.Model;

        Assert.Equal(ConnectionState.Open, connection.State);
    }

    [Fact]
    public void A_required_parent_that_may_be_hidden_is_warned_of_unless_it_is_followed()
    {
        var services = new ServiceCollection();
        ShopTest.AddPolicies(services.AddFakeLogging().AddBehalf<Member>());
        using ServiceProvider host = services.BuildServiceProvider();
        using var db = new ShopDb(Options().UseBehalf(host).Options);
        _ = db.Model;
        Assert.Matches("Line.Order .* use Follow\\(…, Access.Read\\)", Assert.Single(host.GetFakeLogCollector().GetSnapshot(), log => log.Id.Name == "HiddenParent").Message);
    }

    private static DbContextOptionsBuilder<ShopDb> Options() => TestStore.InMemorySqlite<ShopDb>();

    public sealed class HashPolicy : Policy<Member, Order>
    {
        public HashPolicy() => Allow(Access.Read, (me, order) => order.Title.GetHashCode(StringComparison.Ordinal) == me.Id);
    }

    public sealed class PaddedPolicy : Policy<Member, Order>
    {
        public PaddedPolicy() => Allow(Access.Read, (me, order) => order.Title.Trim().Replace("-", "") == "open");
    }

    public sealed class OpaquePolicy : Policy<Member, Order>
    {
        public OpaquePolicy() => Allow(Access.Read, (me, order) => IsFine(order));

        private static bool IsFine(Order order) => order.Id > 0;
    }
}

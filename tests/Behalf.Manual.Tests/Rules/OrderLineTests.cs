using static Behalf.Manual.Tests.Rules.MemberResolver;

namespace Behalf.Manual.Tests.Rules.OrderLines;

// begin-snippet: order-model
public sealed class Order
{
    public int Id { get; set; }
    public int BuyerId { get; set; }
    public bool Shipped { get; set; }
    public List<OrderLine> Lines { get; set; } = [];
}

public sealed class OrderLine
{
    public int Id { get; set; }
    public int OrderId { get; set; }
    public string Product { get; set; } = "";
}
// end-snippet

// begin-snippet: order-policy
public sealed class OrderPolicy : Policy<Member, Order>
{
    public OrderPolicy()
    {
        Allow(Access.Create | Access.Read, (me, order) => order.BuyerId == me.Id);
        StampOnCreate(order => order.BuyerId, me => me.Id);

        // Editors are the shop's staff. They see every order, and they alone mark one as shipped.
        Allow(Access.Read, (me, order) => me.IsEditor);
        AllowUpdateOf(order => order.Shipped, (me, order) => me.IsEditor);
        Deny(Access.Create, (me, order) => order.Shipped);
        KeepHistory();
    }
}

public sealed class OrderLinePolicy : Policy<Member, OrderLine>
{
    public OrderLinePolicy()
    {
        PartOf<Order>();
        KeepHistory();
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Order> Orders => Set<Order>();
    public DbSet<OrderLine> OrderLines => Set<OrderLine>();
}

public sealed class OrderLineTests : RecipeTest<AppDb>
{
    protected override object[] Rows => [];

    [Fact]
    public async Task An_order_comes_with_its_lines_and_their_history_and_other_buyers_see_neither()
    {
        await SaveAsync(Reader, PlaceAsync);

        Assert.Equal(2, await ReadAsync(Reader, db => db.OrderLines.CountAsync()));
        Assert.Equal(3, (await ReadAsync(Reader, db => db.HistoryOfAsync(new Order { Id = 1 }))).Count);
        Assert.Equal(0, await ReadAsync(Author, db => db.OrderLines.CountAsync()));
    }

    [Fact]
    public async Task Afterwards_nobody_changes_the_lines_and_only_staff_ship_it()
    {
        await SaveAsync(Reader, PlaceAsync);

        foreach (Member member in new[] { Reader, Editor })
        {
            await RefusedAsync(member, async db => await db.AddAsync(new OrderLine { OrderId = 1 }));
            await RefusedAsync(member, async db => (await db.OrderLines.FindAsync(1))!.Product = "Gold");
            await RefusedAsync(member, async db => db.Remove((await db.OrderLines.FindAsync(1))!));
        }

        await RefusedAsync(Reader, async db => await db.AddAsync(new Order { Shipped = true }));
        await RefusedAsync(Reader, async db => (await db.Orders.SingleAsync()).Shipped = true);
        await SaveAsync(Editor, async db => (await db.Orders.SingleAsync()).Shipped = true);
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: order-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<OrderPolicy>().AddPolicy<OrderLinePolicy>();
        // end-snippet
    }

    private static async Task PlaceAsync(AppDb db)
    {
        // begin-snippet: order-use
        db.Orders.Add(new Order { Lines = [new() { Product = "Tea" }, new() { Product = "Jam" }] });
        await db.SaveChangesAsync();
        // end-snippet
    }
}

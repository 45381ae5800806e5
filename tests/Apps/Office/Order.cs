namespace Behalf.TestApps.Office;

public sealed class Order
{
    public int OwnerId { get; init; }

    public bool IsClosed { get; init; }
}

public sealed class OrderPolicy : Policy<Member, Order>
{
    public OrderPolicy()
    {
        Allow(Access.All, (me, order) => me.IsBoss || order.OwnerId == me.Id);
        Deny(Access.Delete, (me, order) => me.Key.Impersonator != null);
        Deny(Access.Update, (me, order) => order.IsClosed).Because("Closed is final.");
    }
}

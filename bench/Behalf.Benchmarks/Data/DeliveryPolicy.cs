namespace Behalf.Benchmarks;

public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public DeliveryPolicy()
    {
        Require((me, d) => me.Role == Role.Admin || d.FirmId == me.FirmId);
        Allow(Access.All, (me, d) => me.Role == Role.Admin || me.Role == Role.Dispatcher);
        Allow(Access.Read | Access.Update, (me, d) => me.Role == Role.Driver && d.DriverId == me.Id);
        Allow(Access.Read | Access.Update, (me, d) => me.Role == Role.DepotManager && d.Depot!.ManagerId == me.Id);
        Allow(Access.Read, (me, d) => me.Role == Role.Watcher && d.Watches!.Any(watch => watch.MemberId == me.Id));
        Allow(Access.Read, (me, d) => me.Role == Role.Courier && me.DepotIds.Contains(d.DepotId));
        Deny(Access.Update, (me, d) => d.Delivered).BeforeChange();
        Field(d => d.Cost).ReadableIf((me, d) => me.Role != Role.Driver).WritableIf((me, d) => me.Role == Role.Dispatcher);
        StampOnCreate(d => d.FirmId, me => me.FirmId);
    }
}

public sealed class DepotPolicy : Policy<Member, Depot>
{
    public DepotPolicy() => Allow(Access.Read, (me, depot) => true);
}

public sealed class HistoryPolicy : Policy<Member, Delivery>
{
    public HistoryPolicy() => KeepHistory();
}

namespace Dispatch;

public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public DeliveryPolicy()
    {
        Require((me, d) => d.FirmId == me.FirmId);
        Allow(Access.All, (me, d) => me.Role != Role.Driver);
        Allow(Access.Read | Access.Update, (me, d) => d.DriverId == me.Id);
        Deny(Access.Update, (me, d) => d.Status == Status.Delivered).BeforeChange().Because("A delivered order is final.");

        // No WritableIf: costing runs as whoever changed the destination, and no input binds to the cost.
        Field(d => d.Cost).ReadableIf((me, d) => me.Role != Role.Driver);
        StampOnCreate(d => d.FirmId, me => me.FirmId);
        StampOnSave(d => d.UpdatedById, me => me.Id);
        StampOnSave(d => d.UpdatedAt);
        KeepHistory();
    }
}

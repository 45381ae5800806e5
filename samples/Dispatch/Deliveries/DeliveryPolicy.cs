namespace Dispatch;

// begin-snippet: sample-delivery-policy
public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public static readonly Access Complete = Access.Named("complete");

    public DeliveryPolicy()
    {
        Require((me, d) => d.FirmId == me.FirmId);
        Allow(Access.All | Complete, (me, d) => me.Role != Role.Driver);
        Allow(Access.Read | Access.Update | Complete, (me, d) => d.DriverId == me.Id);
        Deny(Access.Update | Complete, (me, d) => d.Status == Status.Delivered).BeforeChange().Because("A delivered order is final.");

        // The cost has no WritableIf, because costing runs as whoever changed the destination. No input binds to it.
        Field(d => d.Cost).ReadableIf((me, d) => me.Role != Role.Driver);
        Field(d => d.DriverId).WritableIf((me, d) => me.Role != Role.Driver);

        StampOnCreate(d => d.FirmId, me => me.FirmId);
        StampOnCreate(d => d.TrackingCode, _ => Parcel.NewCode());
        StampOnSave(d => d.UpdatedById, me => me.Id);
        StampOnSave(d => d.UpdatedAt);
        KeepHistory().Except(d => d.TrackingCode, d => d.NextStep, d => d.PlannedById);
    }
}
// end-snippet

namespace Dispatch;

// begin-snippet: sample-delivery-policy
public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public static readonly Access Complete = Access.Named("complete");
    public static readonly Pass Costing = new("costing");

    public DeliveryPolicy()
    {
        Require((me, d) => d.FirmId == me.FirmId);
        Allow(Access.All | Complete, (me, d) => me.Role != Role.Driver);
        Allow(Access.Read | Access.Update | Complete, (me, d) => d.DriverId == me.Id);
        Deny(Access.Update | Complete, (me, d) => d.Status == Status.Delivered).BeforeChange().Because("A delivered order is final.");

        Field(d => d.Cost)
            .ReadableIf((me, d) => me.Role != Role.Driver)
            .WritableIf((me, d) => me.Role != Role.Driver || Costing.IsHeld);
        Field(d => d.DriverId).WritableIf((me, d) => me.Role != Role.Driver);

        StampOnCreate(d => d.FirmId, me => me.FirmId);
        StampOnCreate(d => d.TrackingCode, _ => Parcel.NewCode());
        StampOnSave(d => d.UpdatedById, me => me.Id);
        StampOnSave(d => d.UpdatedAt);
        KeepHistory().Except(d => d.TrackingCode, d => d.NextStep, d => d.PlannedById);
    }
}
// end-snippet

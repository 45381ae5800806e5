namespace Behalf.TestApps.Depot;

/// <summary>A driver never sees the cost or the street, and sees the tip only once a delivery is on its way.</summary>
public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public DeliveryPolicy()
    {
        Allow(Access.All, (me, d) => d.FirmId == me.FirmId && me.Role == Role.Dispatcher);
        Allow(Access.Read, (me, d) => d.FirmId == me.FirmId);
        Allow(Access.Update, (me, d) => d.FirmId == me.FirmId && me.Role == Role.Driver);
        AllowAnyone(Access.Read, d => d.Public);
        Deny(Access.Update, (me, d) => d.Status == Status.Delivered).BeforeChange().Because("A delivered order is final.");
        Deny(Access.Update, (me, d) => d.Destination == "Nowhere").Because("Nothing goes nowhere.");

        Field(d => d.Cost).ReadableIf((me, d) => me.Role != Role.Driver);
        Field(d => d.Address.Street).ReadableIf((me, d) => me.Role != Role.Driver);
        Field(d => d.Tip).ReadableIf((me, d) => me.Role != Role.Driver || d.Status != Status.Open);
        Field(d => d.Fragile).WritableIf((me, d) => me.Role == Role.Dispatcher);
        StampOnCreate(d => d.FirmId, me => me.FirmId);
        KeepHistory();
    }
}

public sealed class SecretDeliveryPolicy : Policy<Member, SecretDelivery>
{
    public SecretDeliveryPolicy() => Field(d => d.Destination).ReadableIf((me, d) => me.Role == Role.Dispatcher);
}

public sealed class NotePolicy : Policy<Member, Note>
{
    public NotePolicy()
    {
        Follow(n => n.Delivery);
        Field(n => n.Internal).ReadableIf((me, n) => me.Role != Role.Driver);
    }
}

public sealed class SettingsPolicy : Policy<Member, Settings>
{
    public SettingsPolicy()
    {
        Allow(Access.All, (me, s) => s.User == me.Key.User);
        StampOnCreate(s => s.User, me => me.Key.User);
    }
}

public sealed class ComplaintPolicy : Policy<Member, Complaint>
{
    public static readonly Pass<string> Ticket = new("ticket");

    public ComplaintPolicy()
    {
        Deny(Access.Create, (me, c) => c.Text == "spam").Because("No spam.");
        AllowAnyone(Access.Create, c => c.Text != "");
        Allow(Access.Read, (me, c) => me.Role == Role.Dispatcher);
    }
}

/// <summary>A user's name is a role and a firm, such as Driver-3.</summary>
public sealed class MemberResolver : IActorResolver<Member>
{
    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => new(key.User.Split('-') is [var role, var firm]
        ? new Member(key, int.Parse(firm, System.Globalization.CultureInfo.InvariantCulture), Enum.Parse<Role>(role))
        : null);
}

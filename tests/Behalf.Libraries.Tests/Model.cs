namespace Behalf.Libraries.Tests;

public sealed record Member(ActorKey Key, int Id, bool IsDriver) : IActor
{
    public static readonly Member Driver = new(new("driver"), 1, IsDriver: true);
    public static readonly Member Dispatcher = new(new("dispatcher"), 9, IsDriver: false);
}

public sealed class MemberResolver : IActorResolver<Member>
{
    public ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) =>
        new(key.User == "driver" ? Member.Driver : Member.Dispatcher);
}

public sealed class Delivery
{
    public int Id { get; set; }

    public int DriverId { get; set; }

    public int Weight { get; set; }

    public double Cost { get; set; }

    public int CustomerId { get; set; }

    public Customer Customer { get; set; } = null!;
}

public sealed class Customer
{
    public int Id { get; set; }

    public string Name { get; set; } = "";

    public List<Delivery> Deliveries { get; set; } = [];
}

public sealed class Payslip
{
    public int Id { get; set; }

    public int MemberId { get; set; }

    public int Amount { get; set; }
}

public sealed class DeliveryPolicy : Policy<Member, Delivery>
{
    public DeliveryPolicy()
    {
        Allow(Access.Read, (me, d) => true);
        Field(d => d.Cost).ReadableIf((me, d) => !me.IsDriver);
    }
}

public sealed class PayslipPolicy : Policy<Member, Payslip>
{
    public PayslipPolicy()
    {
        Allow(Access.Read, (me, slip) => true);
        Field(slip => slip.Amount).ReadableIf((me, slip) => !me.IsDriver || slip.MemberId == me.Id);
    }
}

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Delivery> Deliveries => Set<Delivery>();

    public DbSet<Customer> Customers => Set<Customer>();

    public DbSet<Payslip> Payslips => Set<Payslip>();
}

using Behalf.TestApps.Office;

namespace Behalf.Tests;

/// <summary>The impersonator and the origin, as work is handed on.</summary>
public sealed class WhoElseTests : IDisposable
{
    private readonly ServiceProvider _services = new ServiceCollection().AddOffice().AddMessages().Services.BuildServiceProvider();

    private IMessageActors Messages => _services.GetRequiredService<IMessageActors>();

    private Staff Staff => _services.GetRequiredService<Staff>();

    public void Dispose() => _services.Dispose();

    [Fact]
    public void The_origin_is_the_actor_around_system_and_nothing_elsewhere()
    {
        using IDisposable member = Current.As(Member.AByBoss);
        Assert.Null(Current.Origin);
        using IDisposable system = Current.AsSystem("outer"), inner = Current.AsSystem("inner"), step = Current.Step("step");
        Assert.Equal((null, Member.AByBoss.Key), (Current.Key, Current.Origin));
        using IDisposable visitor = Current.AsAnonymous(), again = Current.AsSystem("for a visitor");
        Assert.Null(Current.Origin);
    }

    [Fact]
    public async Task Inside_a_resolver_the_origin_is_the_key_being_resolved()
    {
        ActorKey? seen = null;
        Staff.BeforeLookup = () => Task.FromResult(seen = Current.Origin);
        string? header = Member.A.Does(Messages.CreateHeader);

        await Member.B.DoesAsync(() => RunAsync(header, () => Current.Key));

        Assert.Equal(Member.A.Key, seen);
    }

    [Fact]
    public async Task A_rule_denies_the_impersonator_in_handed_on_work_too_and_the_log_names_both()
    {
        IPolicies policies = _services.GetRequiredService<IPolicies>();
        string? header = Member.AByBoss.Does(Messages.CreateHeader);

        Exception? refusal = await RunAsync(header, () => Record.Exception(() => policies.Authorize(Access.Delete, new Order { OwnerId = 1 })));

        Assert.IsType<AccessDeniedException>(refusal);
        Assert.StartsWith("Refused clerk-a (impersonated by boss)", _services.Logged("Refusal").Single().Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("boss", null)]
    [InlineData("boss", "owner")]
    [InlineData("boss", "BOSS")]
    [InlineData(null, "boss")]
    public async Task An_answer_that_drops_alters_or_adds_the_impersonator_is_refused(string? asked, string? answered)
    {
        Staff.Answer = key => new(key with { Impersonator = answered }, 1);
        string? header = (Member.A with { Key = Member.A.Key with { Impersonator = asked } }).Does(Messages.CreateHeader);

        await Assert.ThrowsAsync<UnresolvedActorException>(() => RunAsync(header, () => Current.Key));
    }

    [Fact]
    public async Task Stamps_of_version_2_are_written_and_read()
    {
        string impersonated = Fixture.Read("stamp-v2-impersonated.json");
        string system = Fixture.Read("stamp-v2-origin.json");
        var origin = new ActorKey("owner", "south", "acme");

        Assert.Equal(Member.AByBoss.Key, await RunAsync(impersonated, () => Current.Key));
        Assert.Equal(("tidying", origin), await RunAsync(system, () => (Current.SystemReason, Current.Origin)));
        using (Current.As(new Member(origin, 1)))
        using (Current.AsSystem("tidying"))
        {
            Assert.Equal(system, Messages.CreateHeader());
        }

        using IDisposable request = Current.Step("PATCH /orders/7");
        Assert.Equal(impersonated, Member.AByBoss.Does(Messages.CreateHeader));
    }

    private async Task<T?> RunAsync<T>(string? header, Func<T> read)
    {
        T? seen = default;
        await Messages.RunAsync(header, "step", _ => Task.FromResult(seen = read()));
        return seen;
    }
}

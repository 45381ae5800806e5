using Behalf.TestApps.Office;

namespace Behalf.Tests;

public sealed class PassTests
{
    private static readonly Pass Costing = new("costing");
    private static readonly Pass<string> Link = new("share link");

    [Fact]
    public void A_pass_is_held_for_its_scope_by_the_same_actor_and_the_trail_has_only_its_name()
    {
        using IDisposable member = Current.As(Member.A);
        using (Current.With(Costing))
        using (Current.With(Link, "secret"))
        using (Current.Step("step"))
        {
            Assert.Equal((true, "secret", "clerk-a: pass costing > pass share link > step"), (Costing.IsHeld, Link.Value, Acting.WhoAndTrail));
            Assert.False(new Pass("costing").IsHeld);
        }

        Assert.Equal((false, false, null), (Costing.IsHeld, Link.IsHeld, Link.Value));
    }

    [Fact]
    public void Nobody_stays_nobody_and_a_visitor_a_visitor()
    {
        using IDisposable pass = Current.With(Costing);
        Assert.Equal(ActorState.Nobody, Current.State);
        using IDisposable visitor = Current.AsAnonymous(), again = Current.With(Costing);
        Assert.Equal(ActorState.Anonymous, Current.State);
    }

    [Fact]
    public void An_empty_value_is_not_held_even_inside_a_scope_that_holds_one()
    {
        Pass<Guid> id = new("id");
        Pass<int[]> list = new("list");
        using IDisposable outer = Current.With(Link, "secret");
        using IDisposable text = Current.With(Link, ""), guid = Current.With(id, Guid.Empty), items = Current.With(list, []);

        Assert.Equal((false, false, false, 1), (Link.IsHeld, id.IsHeld, list.IsHeld, Current.Trail.Count));
    }

    [Fact]
    public async Task Another_actor_starts_with_none_Capture_carries_them_and_a_message_does_not()
    {
        await using ServiceProvider services = new ServiceCollection().AddOffice().AddMessages().Services.BuildServiceProvider();
        IMessageActors messages = services.GetRequiredService<IMessageActors>();
        ActorSnapshot captured;
        using (Current.As(Member.A))
        using (Current.With(Link, "secret"))
        {
            captured = Current.Capture();
            string header = messages.CreateHeader()!;
            bool? heldInHandler = null;
            await messages.RunAsync(header, "step", _ => Task.FromResult(heldInHandler = Link.IsHeld));

            Assert.Equal((false, false), (heldInHandler, Member.B.Does(() => Link.IsHeld)));
            Assert.DoesNotContain("secret", header, StringComparison.Ordinal);
        }

        using IDisposable later = captured.Enter();
        Assert.Equal("secret", Link.Value);
    }
}

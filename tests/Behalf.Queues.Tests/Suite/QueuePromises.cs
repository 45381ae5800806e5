namespace Behalf.Queues.Tests;

/// <summary>What Behalf promises of every queue.</summary>
public abstract class QueuePromises<THost> : IClassFixture<THost>
    where THost : QueueHost
{
    protected QueuePromises(THost host)
    {
        Assert.SkipWhen(host.Missing is not null, host.Missing ?? "");
        Queue = host;
    }

    protected THost Queue { get; }

    [Fact]
    public async Task A_handler_runs_as_its_sender_from_its_constructor_on()
    {
        var key = new ActorKey("owner", "south", "acme");
        var errand = new Errand();
        using (Current.As(new Member(key)))
        using (Current.Step("POST /errands"))
        {
            await Queue.SendAsync(errand);
        }

        Visit visit = await Queue.VisitAsync(errand);
        Assert.Equal(new Member(key, Rank: 1), visit.Constructor.Actor);
        Assert.Same(visit.Constructor.Actor, visit.Handler.Actor);
        Assert.Collection(
            visit.Handler.Trail,
            step => Assert.Equal("POST /errands", step),
            step => Assert.Matches("^(message|job) Errand", step));
    }

    [Fact]
    public async Task A_visitor_stays_a_visitor_and_nobody_stays_nobody()
    {
        (Errand anonymous, Errand unowned) = (new(), new());
        await Queue.SendAsync(unowned);
        using (Current.AsAnonymous())
        {
            await Queue.SendAsync(anonymous);
        }

        Assert.Equal(ActorState.Anonymous, (await Queue.VisitAsync(anonymous)).Handler.State);
        Assert.Equal(ActorState.Nobody, (await Queue.VisitAsync(unowned)).Handler.State);
    }

    [Fact]
    public async Task The_impersonator_and_system_s_origin_travel_and_a_pass_does_not()
    {
        var key = new ActorKey("customer", Tenant: "acme") { Impersonator = "support" };
        (Errand own, Errand system) = (new(), new());
        using (Current.As(new Member(key)))
        using (Current.With(Visit.Pass))
        {
            await Queue.SendAsync(own);
            using (Current.AsSystem("billing"))
            {
                await Queue.SendAsync(system);
            }
        }

        (Visit asUser, Visit asSystem) = (await Queue.VisitAsync(own), await Queue.VisitAsync(system));
        Assert.Equal((key, false), (asUser.Handler.Actor?.Key, asUser.HoldsPass));
        Assert.Equal(("system (billing)", key), (asSystem.Who, asSystem.Origin));
    }

    [Fact]
    public async Task Nested_sends_inherit_the_actor_and_the_trail()
    {
        var third = new Errand();
        await SendAsAsync("nesting", new() { Sends = [new(new() { Sends = [new(third)] })] });

        Visit visit = await Queue.VisitAsync(third);
        Assert.Equal(("nesting", 3), (visit.Who, visit.Handler.Trail.Count));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_send_inside_another_scope_is_that_scope_s_and_never_the_handler_s(bool throughOutbox)
    {
        Func<Errand, Task> send = throughOutbox ? Queue.SendToOutboxHandlerAsync : Queue.SendAsync;
        Send[] ofSystem = [new(new(), "customer"), new(new(), "nobody"), new(new())];
        Send[] ofUser = [new(new(), "system"), new(new())];
        using (Current.AsSystem("nightly"))
        {
            await send(new() { Sends = ofSystem });
        }

        using (Member.Enter("clerk"))
        {
            await send(new() { Sends = ofUser });
        }

        Visit[] visits = await Task.WhenAll(ofSystem.Concat(ofUser).Select(sent => Queue.VisitAsync(sent.Errand)));
        Assert.Equal(
            ["customer", "nobody", "system (nightly)", "system (nested)", "clerk"], visits.Select(visit => visit.Who));
    }

    [Fact]
    public async Task The_queue_s_outbox_drops_the_sends_of_a_failed_attempt_and_keeps_the_sender()
    {
        var nested = new Errand();
        var errand = new Errand { Failures = 1, Sends = [new(nested)] };
        using (Member.Enter("outboxing"))
        {
            await Queue.SendToOutboxHandlerAsync(errand);
        }

        await Queue.VisitAsync(errand, attempts: 2);
        await Queue.VisitAsync(nested);
        await LetRetriesPassAsync();
        Assert.Equal("outboxing", Assert.Single(Queue.Visits.Of(nested)).Who);
    }

    [Fact]
    public async Task Each_retry_runs_as_the_sender_with_the_rights_of_its_own_time()
    {
        var errand = new Errand { Failures = 2 };
        await SendAsAsync("retrying", errand);

        await Queue.VisitAsync(errand, attempts: 3);
        Assert.Equal(
            [("retrying", 1, 1), ("retrying", 2, 1), ("retrying", 3, 1)],
            Queue.Visits
                .Of(errand)
                .Select(visit => (visit.Constructor.ToString(), visit.Rank ?? 0, visit.Handler.Trail.Count)));
    }

    [Fact]
    public async Task A_resolver_that_fails_is_retried_as_any_failure_is()
    {
        var errand = new Errand();
        await SendAsAsync("unlucky user", errand);

        Assert.Equal("unlucky user", (await Queue.VisitAsync(errand)).Constructor.ToString());
    }

    [Fact]
    public async Task A_scheduled_message_runs_as_whoever_scheduled_it()
    {
        (Errand owned, Errand unowned) = (new(), new());
        await Queue.ScheduleAsync(unowned, TimeSpan.FromSeconds(1));
        using (Member.Enter("planning"))
        {
            await Queue.ScheduleAsync(owned, TimeSpan.FromSeconds(1));
        }

        Assert.Equal(
            ("planning", "nobody"), ((await Queue.VisitAsync(owned)).Who, (await Queue.VisitAsync(unowned)).Who));
    }

    [Fact]
    public async Task Many_users_at_once_are_kept_apart()
    {
        await Task.WhenAll(Enumerable.Range(0, 40).Select(number => Task.Run(async () =>
        {
            var nested = new Errand();
            var errand = new Errand { Sends = [new(nested)] };
            await SendAsAsync($"user {number}", errand);

            Visit[] visits = [await Queue.VisitAsync(errand), await Queue.VisitAsync(nested)];
            Assert.All(
                visits,
                visit => Assert.Equal(($"user {number}", $"user {number}"), (visit.Constructor.ToString(), visit.Who)));
        })));
    }

    [Fact]
    public async Task The_message_of_an_actor_who_is_gone_fails_once_and_is_not_handled()
    {
        var errand = new Errand();
        await SendAsAsync("gone user", errand);

        await Queue.UnresolvedAsync("gone user");
        await LetRetriesPassAsync();
        Assert.Equal((0, 1), (Queue.Visits.Of(errand).Length, Queue.Staff.TimesAsked("gone user")));
    }

    [Fact]
    public async Task A_message_with_no_stamp_runs_as_nobody_and_one_with_a_damaged_stamp_does_not_run()
    {
        var nested = new Errand();
        (Errand unstamped, Errand damaged) = (new() { Sends = [new(nested)] }, new());
        await Queue.SendRawAsync(damaged, """{"version":1,"state":"System"}""");
        await Queue.SendRawAsync(unstamped, stamp: null);

        await Queue.UnresolvedAsync(user: null);
        Assert.Equal(
            ("nobody", "nobody"),
            ((await Queue.VisitAsync(unstamped)).Constructor.ToString(), (await Queue.VisitAsync(nested)).Who));
        Assert.Empty(Queue.Visits.Of(damaged));
    }

    private async Task SendAsAsync(string user, Errand errand)
    {
        using IDisposable sender = Member.Enter(user);
        await Queue.SendAsync(errand);
    }

    /// <summary>
    /// Whatever was to be retried or delivered has been, by the time that a later errand has been retried.
    /// </summary>
    private async Task LetRetriesPassAsync()
    {
        var later = new Errand { Failures = 2 };
        await Queue.SendAsync(later);
        await Queue.VisitAsync(later, attempts: 3);
    }
}

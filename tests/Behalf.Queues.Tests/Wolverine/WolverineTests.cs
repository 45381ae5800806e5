using Wolverine;
using Wolverine.ErrorHandling;

namespace Behalf.Queues.Tests;

/// <summary>What only Wolverine has.</summary>
public sealed class WolverineTests(WolverineTests.ExtrasHost queue) : IClassFixture<WolverineTests.ExtrasHost>
{
    [Fact]
    public async Task A_local_invocation_keeps_its_caller_whole_and_so_does_what_it_returns()
    {
        (Errand invoked, Errand cascaded) = (new(), new());
        using (Member.Enter("calling"))
        using (Current.With(Visit.Pass))
        {
            await queue.Bus.InvokeAsync(new Held(invoked));
            await queue.Bus.InvokeAsync(new Cascading(cascaded));
        }

        Visit visit = Assert.Single(queue.Visits.Of(invoked));
        Assert.Equal(("calling", 0, true), (visit.Who, visit.Rank, visit.HoldsPass));
        Assert.Equal("calling", (await queue.VisitAsync(cascaded)).Who);
    }

    [Fact]
    public async Task A_remote_invocation_runs_as_its_caller()
    {
        var errand = new Errand();
        using (Member.Enter("remote caller"))
        {
            await queue.Bus.EndpointFor("errands").InvokeAsync(errand, timeout: TimeSpan.FromMinutes(1));
        }

        Assert.Equal(
            ("remote caller", 1), ((await queue.VisitAsync(errand)).Who, queue.Staff.TimesAsked("remote caller")));
    }

    [Fact]
    public async Task A_returned_message_and_middleware_that_was_added_later_have_the_sender()
    {
        var errand = new Errand();
        await SendAsAsync("cascading", new Cascading(errand));

        await queue.VisitAsync(errand, attempts: 2);
        Assert.Equal(["cascading", "cascading"], queue.Visits.Of(errand).Select(visit => visit.Who));
    }

    [Fact]
    public async Task What_an_error_policy_sends_is_the_failed_message_s_sender_s()
    {
        var compensation = new Errand();
        await SendAsAsync("failing", new Doomed(compensation));

        Assert.Equal("failing", (await queue.VisitAsync(compensation)).Who);
    }

    [Fact]
    public async Task A_header_that_the_app_passes_on_names_no_sender()
    {
        var errand = new Errand();
        await queue.Bus.PublishAsync(errand, new DeliveryOptions { ScheduleDelay = TimeSpan.FromSeconds(1) }
            .WithHeader("Behalf", """{"version":1,"state":"System","reason":"copied"}"""));

        Assert.Equal("nobody", (await queue.VisitAsync(errand)).Who);
    }

    [Fact]
    public async Task A_batch_of_several_users_runs_as_nobody()
    {
        (Errand first, Errand last) = (new(), new());
        await SendAsAsync("first", new Batched(first));
        await SendAsAsync("last", new Batched(last));

        Assert.Equal(("nobody", "nobody"), ((await queue.VisitAsync(first)).Who, (await queue.VisitAsync(last)).Who));
    }

    private async Task SendAsAsync(string user, object message)
    {
        using IDisposable sender = Member.Enter(user);
        await queue.Bus.PublishAsync(message);
    }

    public sealed record Cascading(Errand Errand);

    public sealed record Doomed(Errand Compensation);

    public sealed record Batched(Errand Errand);

    public sealed class ExtrasHost : WolverineHost
    {
        protected override void UseTransport(WolverineOptions options)
        {
            base.UseTransport(options);
            options.Discovery.IncludeType(typeof(ExtrasHandler));
            options.Policies.ForMessagesOfType<Cascading>().AddMiddleware(typeof(Middleware));
            options.BatchMessagesOf<Batched>();
            options.OnException<FormatException>().Discard()
                .And((_, failed, _) => failed.PublishAsync(((Doomed)failed.Envelope!.Message!).Compensation));
        }
    }

    public static class ExtrasHandler
    {
        public static Errand Handle(Cascading message) => message.Errand;

        public static void Handle(Doomed message) => throw new FormatException(message.Compensation.Id);

        public static void Handle(Batched[] batch, Visits visits) =>
            Array.ForEach(batch, item => visits.Add(item.Errand, Current.Capture()));
    }

    public static class Middleware
    {
        public static void Before(Cascading message, Visits visits) => visits.Add(message.Errand, Current.Capture());
    }
}

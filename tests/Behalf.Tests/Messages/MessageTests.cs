using System.Collections.Concurrent;
using Behalf.TestApps.Office;

namespace Behalf.Tests;

public sealed class MessageTests : IDisposable
{
    private readonly Outbox _outbox = new();
    private readonly ServiceProvider _services;
    private readonly IMessageActors _actors;

    public MessageTests()
    {
        _services = new ServiceCollection().AddOffice().AddMessages().Services
            .AddSingleton<IReminderSender>(_outbox).AddSingleton<ReminderWorker>().BuildServiceProvider();
        _actors = _services.GetRequiredService<IMessageActors>();
    }

    public void Dispose() => _services.Dispose();

    [Fact]
    public async Task A_channel_worker_runs_each_message_as_its_sender_with_the_rights_of_now()
    {
        ReminderWorker worker = _services.GetRequiredService<ReminderWorker>();
        await Member.Boss.Does(() => worker.EnqueueAsync(1).AsTask());
        await Member.B.Does(() => worker.EnqueueAsync(2).AsTask());
        await worker.EnqueueAsync(3);
        _services.GetRequiredService<Staff>().Demote(Member.Boss);
        _services.GetRequiredService<Staff>().Remove(Member.B);

        using IDisposable starter = Current.AsSystem("starting the worker");
        await worker.StartAsync(CancellationToken.None);
        await Eventually.EqualAsync("1 boss: send reminder, 3 nobody: send reminder", () => string.Join(", ", _outbox.Sent));
        await worker.StopAsync(CancellationToken.None);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_header_resolves_to_a_snapshot_also_through_an_app_s_own_implementation(bool isOwn)
    {
        IMessageActors actors = isOwn ? new Prefixed(_actors) : _actors;
        string? header;
        using (Current.As(Member.B))
        {
            header = actors.CreateHeader();
        }

        // begin-snippet: resolve-header
        ActorSnapshot sender = await actors.ResolveAsync(header, "send reminder");
        IDisposable scope = sender.Enter();
        // end-snippet
        Assert.Equal((Member.B.Key, "send reminder"), (Current.Key, Assert.Single(Current.Trail)));
        scope.Dispose();

        using IDisposable worker = Current.AsSystem("working");
        Assert.Equal(ActorState.Nobody, (await actors.ResolveAsync(null, "unstamped")).State);
        Assert.Equal(ActorState.System, Current.State);
        _services.GetRequiredService<Staff>().Remove(Member.B);
        await Assert.ThrowsAsync<UnresolvedActorException>(() => actors.ResolveAsync(header, "too late"));
    }

    [Fact]
    public async Task The_header_is_written_and_read_in_version_1()
    {
        using (Current.As(Member.OwnerSouth with { Key = new("owner", "south", "acme") }))
        using (Current.Step("PATCH /orders/7"))
        {
            Assert.Equal(Fixture.Read("stamp-v1.json"), _actors.CreateHeader());
        }

        Assert.Equal("owner/south/acme: PATCH /orders/7 > handle", await HandleAsync(Fixture.Read("stamp-v1.json")));
    }

    [Fact]
    public async Task Any_text_travels_as_one_line_of_ascii()
    {
        using IDisposable system = Current.AsSystem("Zoë's \"list\"\r\n日本");
        string header = _actors.CreateHeader()!;

        Assert.All(header, letter => Assert.InRange(letter, ' ', '~'));
        Assert.Equal("system (Zoë's \"list\"\r\n日本): handle", await HandleAsync(header));
    }

    [Fact]
    public async Task A_sender_who_is_gone_is_named_in_the_error()
    {
        string? header = Member.OwnerSouth.Does(_actors.CreateHeader);
        _services.GetRequiredService<Staff>().Remove(Member.OwnerSouth);

        Assert.Equal(Member.OwnerSouth.Key, (await Assert.ThrowsAsync<UnresolvedActorException>(() => HandleAsync(header))).Key);
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("{}")]
    [InlineData("[1]")]
    [InlineData("""{"version":1,"state":"Act""")]
    [InlineData("""{"version":1,"state":"Actor"}""")]
    [InlineData("""{"version":1,"state":"Actor","key":{"user":""}}""")]
    [InlineData("""{"version":1,"state":"System"}""")]
    [InlineData("""{"version":1,"state":"System","reason":"both","key":{"user":"clerk-a"}}""")]
    [InlineData("""{"version":2,"state":"Robot","key":{"user":"clerk-a"}}""")]
    public async Task An_unreadable_header_runs_nothing(string header) =>
        Assert.Null((await Assert.ThrowsAsync<UnresolvedActorException>(() => HandleAsync(header))).Key);

    private async Task<string?> HandleAsync(string? header)
    {
        string? seen = null;
        await _actors.RunAsync(header, "handle", _ => Task.FromResult(seen = Acting.WhoAndTrail));
        return seen;
    }

    private sealed class Outbox : IReminderSender
    {
        public ConcurrentQueue<string> Sent { get; } = [];

        public async Task SendAsync(int orderId, CancellationToken cancellationToken)
        {
            await Task.Yield();
            Sent.Enqueue($"{orderId} {Acting.WhoAndTrail}");
        }
    }

    /// <summary>Has only the members of the first release.</summary>
    private sealed class Prefixed(IMessageActors inner) : IMessageActors
    {
        public string? CreateHeader() => $"#{inner.CreateHeader()}";

        public Task RunAsync(string? header, string step, Func<CancellationToken, Task> handler, CancellationToken cancellationToken = default) =>
            inner.RunAsync(header?[1..], step, handler, cancellationToken);
    }
}

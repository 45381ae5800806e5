using Microsoft.Extensions.Logging.Testing;

namespace Behalf.Queues.Tests;

/// <summary>
/// A host with one queue, which retries a failure three times. It is started inside a system scope that stays open,
/// and must inherit nothing from it.
/// </summary>
public abstract class QueueHost : IAsyncLifetime
{
    private IHost? _host;
    private IDisposable? _starter;

    /// <summary>Why the tests skip, if the queue's server is missing.</summary>
    public virtual string? Missing => null;

    public IServiceProvider Services => _host!.Services;

    public Visits Visits { get; } = new();

    public Staff Staff { get; } = new();

    private IEnumerable<FakeLogRecord> Log => Services.GetFakeLogCollector().GetSnapshot();

    public async ValueTask InitializeAsync()
    {
        if (Missing is not null)
        {
            return;
        }

        HostApplicationBuilder builder =
            Host.CreateEmptyApplicationBuilder(new() { ApplicationName = typeof(QueueHost).Assembly.GetName().Name });
        builder.Logging.AddFakeLogging().SetMinimumLevel(LogLevel.Warning);

        // With a factory, Wolverine must take the runner from a DI scope, and cannot build it in line.
        builder.Services.AddSingleton(Visits).AddSingleton(Staff).AddScoped(_ => new ErrandRunner(Visits));
        builder.Services.AddBehalf<Member>().AddResolver<Staff.Resolver>();
        await ConfigureAsync(builder);

        _starter = Current.AsSystem("starting the host");
        _host = builder.Build();
        await _host.StartAsync();
    }

    public virtual async ValueTask DisposeAsync()
    {
        await (_host?.StopAsync() ?? Task.CompletedTask);
        _host?.Dispose();
        _starter?.Dispose();
        GC.SuppressFinalize(this);
    }

    public abstract Task SendAsync(Errand errand);

    public abstract Task ScheduleAsync(Errand errand, TimeSpan delay);

    /// <summary>Sends an errand whose handler makes its sends through the queue's own outbox.</summary>
    public abstract Task SendToOutboxHandlerAsync(Errand errand);

    /// <summary>Sends an errand as a program without Behalf would: with no stamp, or with this text for one.</summary>
    public abstract Task SendRawAsync(Errand errand, string? stamp);

    /// <summary>Waits for an errand's attempts, and returns the last.</summary>
    public async Task<Visit> VisitAsync(Errand errand, int attempts = 1)
    {
        await UntilAsync(() => Visits.Of(errand).Length >= attempts);
        return Visits.Of(errand)[attempts - 1];
    }

    /// <summary>Waits until the queue has reported a message that cannot run as its actor.</summary>
    public Task UnresolvedAsync(string? user) =>
        UntilAsync(() => Log.Any(record => IsUnresolved(record.Exception, user)));

    /// <summary>The limit only ends a test that has failed.</summary>
    public async Task UntilAsync(Func<bool> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(45));
        while (!condition())
        {
            if (limit.IsCancellationRequested)
            {
                Assert.Fail(
                    "What the test waited for did not "
                    + $"happen.\n{string.Join('\n', Log.TakeLast(3).Select(record => $"{record.Message} {record.Exception?.Message}"))}");
            }

            await Task.Delay(20);
        }
    }

    protected abstract ValueTask ConfigureAsync(HostApplicationBuilder builder);

    private static bool IsUnresolved(Exception? failure, string? user) =>
        failure is not null
        && ((failure is UnresolvedActorException gone && gone.Key?.User == user)
            || IsUnresolved(failure.InnerException, user));
}

using System.Collections.Concurrent;
using Npgsql;
using Quartz;
using Quartz.Extensibility;
using Quartz.Impl;

namespace Behalf.Queues.Tests;

/// <summary>What only Quartz has. Each test's scheduler is in memory, and starts inside a system scope.</summary>
public sealed class QuartzTests : IAsyncDisposable
{
    private const string SystemStamp = """{"version":1,"state":"System","reason":"copied"}""";
    private static readonly JobKey Job = new("note");

    private readonly Notes _notes = [];
    private IHost? _host;
    private IScheduler? _scheduler;
    private IDisposable? _starter;

    public async ValueTask DisposeAsync()
    {
        await (_scheduler?.Shutdown() ?? default);
        _host?.Dispose();
        _starter?.Dispose();
    }

    [Fact]
    public async Task A_configured_trigger_and_a_listener_are_nobody_s_and_middleware_has_the_actor()
    {
        IScheduler scheduler = await StartAsync(quartz => quartz
            .AddJobMiddleware(new Middleware(_notes))
            .AddJobListener(new Listener(_notes))
            .AddTrigger<NoteJob>(trigger => trigger.ForJob(Job).UsingJobData("text", "configured").StartNow()));
        await ExpectAsync("nobody: configured", "nobody: listener", "nobody: middleware");

        await AsAsync("clerk", () => scheduler.TriggerJob(Job, Text("manual")));
        await ExpectAsync("clerk: manual", "clerk: middleware", "nobody: listener");
    }

    [Fact]
    public async Task Every_way_to_store_a_trigger_stamps_it_and_no_data_of_the_app_s_names_an_actor()
    {
        IScheduler scheduler = await StartAsync();
        var shared = new JobDataMap { ["text"] = "shared", ["Behalf"] = SystemStamp };
        IJobDetail stampedJob = JobBuilder.Create<NoteJob>().UsingJobData("Behalf", SystemStamp).Build();
        Dictionary<IJobDetail, IReadOnlyCollection<ITrigger>> many =
            new() { [JobBuilder.Create<NoteJob>().Build()] = [Trigger("many").Build()] };

        await AsAsync("one", () => scheduler.TriggerJob(Job, shared));
        await scheduler.TriggerJob(Job, shared);
        await scheduler.ScheduleJob(stampedJob, Trigger("in the job's data").Build());
        await AsAsync("two", () => scheduler.ScheduleJobs(many));
        await AsAsync("three", async () => await scheduler.ScheduleJob(Trigger("alone").ForJob(Job).Build()));

        await ExpectAsync("nobody: in the job's data", "nobody: shared", "one: shared", "three: alone", "two: many");
        Assert.Equal(SystemStamp, shared["Behalf"]);
    }

    [Fact]
    public async Task A_trigger_that_is_moved_keeps_its_actor_and_one_whose_data_changes_does_not()
    {
        IScheduler scheduler = await StartAsync();
        foreach (string name in new[] { "moved", "rewritten", "updated" })
        {
            await AsAsync("owner", async () =>
                await scheduler.ScheduleJob(
                    Trigger(name).WithIdentity(name).ForJob(Job).StartAt(DateTimeOffset.UtcNow.AddDays(1)).Build()));
        }

        await AsAsync(
            "other", async () => await scheduler.RescheduleJob(new("rewritten"), Trigger("new text").Build()));
        await AsAsync(
            "other",
            async () =>
                await scheduler.UpdateTriggerDetails(
                    new("updated"), new TriggerDetailsUpdate().WithJobDataMap(Text("changed"))));
        using (Current.AsSystem("catching up"))
        {
            await scheduler.RescheduleJob(new("moved"), Trigger("moved").Build());
            await scheduler.RescheduleJob(
                new("updated"), (await scheduler.GetTrigger(new("updated")))!.GetTriggerBuilder().StartNow().Build());
        }

        await ExpectAsync("other: changed", "other: new text", "owner: moved");
    }

    [Fact]
    public async Task The_repeating_trigger_of_an_actor_who_is_gone_ends_and_another_s_goes_on()
    {
        IScheduler scheduler = await StartAsync();
        foreach (string user in new[] { "gone user", "staying" })
        {
            await AsAsync(user, async () => await scheduler.ScheduleJob(Trigger("again").WithIdentity(user).ForJob(Job)
                .WithSimpleSchedule(schedule => schedule.WithInterval(TimeSpan.FromMilliseconds(200)).WithRepeatCount(4)).Build()));
        }

        await ExpectAsync([.. Enumerable.Repeat("staying: again", 5)]);
        Assert.Equal(TriggerState.Complete, await scheduler.GetTriggerState(new("gone user")));
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData(null, true)]
    [InlineData("named", false)]
    [InlineData("named", true)]
    public async Task A_scheduler_may_be_named_added_before_Behalf_and_have_its_own_factory(
        string? name, bool ownFactory)
    {
        IScheduler scheduler = await StartAsync(
            quartz => _ = ownFactory ? quartz.UseJobFactory(new Factory(_notes)) : quartz, name, behalfLast: true);

        await AsAsync("clerk", () => scheduler.TriggerJob(Job, Text("run")));

        await ExpectAsync(ownFactory ? ["clerk: factory", "clerk: run"] : ["clerk: run"]);
    }

    [Fact]
    public async Task A_scheduler_that_is_added_while_the_app_runs_is_covered()
    {
        await StartAsync();
        IScheduler added = await _host!.Services.GetRequiredService<ISchedulerRuntime>().Add("tenant");
        await added.Start();

        await AsAsync("clerk", async () => await added.ScheduleJob<NoteJob>(Trigger("late").Build()));

        await ExpectAsync("clerk: late");
        await added.Shutdown();
    }

    [Fact]
    public async Task A_store_that_is_chosen_too_late_is_reported_and_not_ignored()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddQuartz().AddBehalf<Member>().AddQuartzJobs();
        builder.Services.AddQuartz(quartz =>
            quartz.UsePersistentStore(store => store.UsePostgres(NpgsqlFactory.Instance, "Host=127.0.0.1")));
        _host = builder.Build();

        Exception failure = await Assert.ThrowsAnyAsync<Exception>(async () =>
            await _host.Services.GetRequiredService<ISchedulerFactory>().GetScheduler());

        Assert.Contains("Call AddQuartzJobs after", failure.ToString());
    }

    private static JobDataMap Text(string text) => new() { ["text"] = text };

    private static TriggerBuilder<NoteJob> Trigger(string text) =>
        TriggerBuilder.Create<NoteJob>().UsingJobData("text", text).StartNow();

    private static async Task AsAsync(string user, Func<ValueTask> act)
    {
        using IDisposable actor = Member.Enter(user);
        await act();
    }

    private async Task ExpectAsync(params string[] notes)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(45));
        while (_notes.Count < notes.Length && !limit.IsCancellationRequested)
        {
            await Task.Delay(20);
        }

        Assert.Equal(notes, _notes.Order(StringComparer.Ordinal));
        _notes.Clear();
    }

    private async Task<IScheduler> StartAsync(
        Action<IQuartzBuilder>? configure = null, string? name = null, bool behalfLast = false)
    {
        void Configure(IQuartzBuilder quartz) =>
            (configure ?? (_ => { }))(quartz.AddJob<NoteJob>(job => job.WithIdentity(Job).StoreDurably()));

        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        BehalfBuilder<Member> behalf = builder.Services
            .AddSingleton(_notes)
            .AddSingleton<Staff>()
            .AddBehalf<Member>()
            .AddResolver<Staff.Resolver>();
        _ = behalfLast ? null : behalf.AddQuartzJobs();
        _ = name is null ? builder.Services.AddQuartz(Configure) : builder.Services.AddQuartz(name, Configure);
        behalf.AddQuartzJobs();
        _host = builder.Build();

        _starter = Current.AsSystem("starting the scheduler");
        _scheduler = await _host.Services.GetRequiredKeyedService<ISchedulerFactory>(name).GetScheduler();
        await _scheduler.Start();
        return _scheduler;
    }

    public sealed class Notes : ConcurrentQueue<string>
    {
        public void Add(object? text) => Enqueue($"{Current.Capture()}: {text}");
    }

    public sealed class NoteJob(Notes notes) : IJob
    {
        public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken = default)
        {
            notes.Add(context.MergedJobDataMap["text"]);
            return default;
        }
    }

    private sealed class Middleware(Notes notes) : IJobExecutionMiddleware
    {
        public ValueTask Invoke(
            IJobExecutionContext context, JobExecutionDelegate next, CancellationToken cancellationToken = default)
        {
            notes.Add("middleware");
            return next(context, cancellationToken);
        }
    }

    private sealed class Listener(Notes notes) : IJobListener
    {
        public string Name => "notes";

        public ValueTask JobWasExecuted(
            IJobExecutionContext context,
            JobExecutionException? jobException,
            CancellationToken cancellationToken = default)
        {
            notes.Add("listener");
            return default;
        }
    }

    private sealed class Factory(Notes notes) : SimpleJobFactory
    {
        public override ValueTask<JobScope> CreateJob(
            TriggerFiredBundle bundle, IScheduler scheduler, CancellationToken cancellationToken = default)
        {
            notes.Add("factory");
            return new(new JobScope(new NoteJob(notes)));
        }
    }
}

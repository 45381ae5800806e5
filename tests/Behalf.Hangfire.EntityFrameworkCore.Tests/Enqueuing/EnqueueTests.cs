using System.Globalization;
using Hangfire.Storage.Monitoring;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Enqueuing;

public sealed class EnqueueTests : OutboxTest
{
    [Fact]
    public async Task A_job_gets_the_new_key_and_runs_as_whoever_enqueued_it()
    {
        MailDb db = Host.Open();
        using (Current.As(Clerk.North))
        {
            // begin-snippet: outbox-enqueue
            var letter = new Letter { Text = "first" };
            db.Letters.Add(letter);
            db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
            await db.SaveChangesAsync();
            // end-snippet
            Assert.Equal(["north: first"], await Host.RunAsync());

            Letter second = Write(db, "second");
            db.Enqueue<MailJobs>(jobs => jobs.NoteLetter(second));
            Assert.Equal(1, db.SaveChanges());
            Assert.Equal(0, db.SaveChanges());
            Assert.All(db.ChangeTracker.Entries(), entry => Assert.IsType<Letter>(entry.Entity));
        }

        Assert.Equal(["north: 2 of north", "north: first", "north: second"], await Host.RunAsync());
    }

    [Fact]
    public async Task A_save_of_jobs_alone_keeps_the_actor_of_each_whoever_saves()
    {
        MailDb db = Host.Open();
        db.Enqueue<MailJobs>(jobs => jobs.Note("unstamped"));
        foreach (Func<IDisposable> enter in new[]
        {
            () => Current.As(Clerk.North),
            Current.AsAnonymous,
            () => Current.AsSystem("tidying"),
        })
        {
            using (enter())
            {
                db.Enqueue<MailJobs>(jobs => jobs.Note(Current.State.ToString()));
            }
        }

        Assert.True(db.ChangeTracker.HasChanges());
        Assert.Empty(await Host.RunAsync());
        using (Current.AsSystem("saving"))
        {
            Assert.Equal(0, await db.SaveChangesAsync());
        }

        Assert.Equal(
            ["an anonymous visitor: Anonymous", "nobody: unstamped", "north: Actor", "system (tidying): System"],
            await Host.RunAsync());
    }

    [Fact]
    public async Task A_welcome_job_runs_as_the_user_whom_its_save_creates()
    {
        MailDb db = Host.Open();
        await Host.RunAsync();
        using (Current.AsAnonymous())
        {
            // begin-snippet: outbox-sign-up
            db.Accounts.Add(new() { Name = "newcomer" });
            using (Current.As(new Clerk("newcomer")))
            {
                db.Enqueue<MailJobs>(jobs => jobs.Note("welcome"));
            }

            await db.SaveChangesAsync();
            // end-snippet
        }

        Assert.Equal(["newcomer: welcome"], await Host.RunAsync());
    }

    [Fact]
    public async Task Jobs_that_a_job_enqueues_inherit_its_actor_and_its_trail()
    {
        MailDb db = Host.Open();
        using (Current.As(Clerk.South))
        using (Current.Step("request"))
        {
            db.Enqueue<MailJobs>(jobs => jobs.Copy(2));
            await db.SaveChangesAsync();
        }

        const string Copy = " > job MailJobs.Copy";
        Assert.Equal(
            [$"south: request{Copy}", $"south: request{Copy}{Copy}", $"south: request{Copy}{Copy}{Copy}"],
            await Host.RunAsync());
        Assert.Equal(2, Host.Count("Letters"));
    }

    [Fact]
    public async Task Each_turn_of_a_loop_keeps_its_own_variables_and_equal_jobs_are_all_kept()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Letter[] letters = [new() { Text = "a" }, new() { Text = "b" }];
        db.AddRange(letters);
        for (int i = 0; i < letters.Length; i++)
        {
            db.Enqueue<MailJobs>(jobs => jobs.Post(letters[i].Id));
            db.Enqueue<MailJobs>(jobs => jobs.Note("same"));
        }

        await db.SaveChangesAsync();

        Assert.Equal(["north: a", "north: b", "north: same", "north: same"], await Host.RunAsync());
    }

    [Fact]
    public async Task A_delayed_job_is_scheduled_for_its_time_and_runs_as_its_user()
    {
        MailDb db = Host.Open();
        var newYear = new DateTimeOffset(2100, 1, 1, 0, 0, 0, TimeSpan.FromHours(2));
        DateTime tomorrow = DateTime.UtcNow.AddDays(1);
        using (Current.As(Clerk.North))
        {
            // begin-snippet: outbox-schedule
            db.Schedule<MailJobs>(jobs => jobs.Note("reminder"), TimeSpan.FromDays(1));
            // end-snippet
            db.Schedule<MailJobs>(jobs => jobs.Post(1), newYear);
            db.Schedule<MailJobs>(jobs => jobs.Note("soon"), TimeSpan.FromSeconds(1));
            await db.SaveChangesAsync();
        }

        await Host.RunAsync();
        await MailHost.UntilAsync(() => !Host.Runs.IsEmpty);

        Assert.Equal(["north: soon"], await Host.RunAsync());
        ScheduledJobDto[] waiting = [.. Host.Storage.GetMonitoringApi().ScheduledJobs(0, 10).Select(job => job.Value)];
        Assert.Equal(["Note", "Post"], waiting.Select(job => job.Job.Method.Name));
        Assert.InRange(waiting[0].EnqueueAt, tomorrow.AddSeconds(-1), DateTime.UtcNow.AddDays(1));
        Assert.Equal(newYear.UtcDateTime, waiting[1].EnqueueAt);
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task A_job_runs_in_the_culture_of_its_caller_and_may_be_static()
    {
        MailDb db = Host.Open();
        (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) = (new("de-DE"), new("fr-FR"));
        db.Enqueue<MailJobs>(jobs => jobs.NoteCulture());
        (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) =
            (CultureInfo.InvariantCulture, CultureInfo.InvariantCulture);
        db.Enqueue(() => GC.KeepAlive(1));
        db.Enqueue(() => Task.Delay(1));
        await db.SaveChangesAsync();

        Assert.Equal(["nobody: de-DE fr-FR"], await Host.RunAsync());
        Assert.Equal(3, Host.Storage.GetMonitoringApi().SucceededListCount());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public void Mistakes_are_reported_at_the_call()
    {
        MailDb db = Host.Open();
        using var withoutBehalf = new MailDb(Store.Use(new()).Options);
        using var withoutOutbox = new DbContext(Store.Use(new()).UseBehalf(Host.Services).Options);

        Assert.Throws<NotSupportedException>(() => db.Enqueue(() => Hidden()));
        Assert.Throws<ArgumentException>(() => db.Enqueue(() => Task.CompletedTask));
        Assert.Contains(
            "UseBehalf",
            Assert.Throws<InvalidOperationException>(() => withoutBehalf.Enqueue(() => GC.KeepAlive(1))).Message);
        Assert.Contains(
            "UseJobOutbox",
            Assert.Throws<InvalidOperationException>(() => withoutOutbox.Enqueue(() => GC.KeepAlive(1))).Message);
        Assert.False(db.ChangeTracker.HasChanges());
    }

    private static void Hidden()
    {
    }
}

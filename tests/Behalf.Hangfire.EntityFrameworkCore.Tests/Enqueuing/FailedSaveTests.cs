using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Enqueuing;

public sealed class FailedSaveTests : OutboxTest
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_refused_save_stores_no_job_and_its_second_try_stores_one(bool enqueuesAgain)
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Letter letter = Write(db, LetterPolicy.Forbidden);
        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
        Assert.Empty(await Host.RunAsync());

        letter.Text = "polite";
        if (enqueuesAgain)
        {
            db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
        }

        await db.SaveChangesAsync();
        Assert.Equal(["north: polite"], await Host.RunAsync());
    }

    [Fact]
    public async Task Clearing_the_tracker_drops_the_jobs_with_the_changes()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Write(db, LetterPolicy.Forbidden);
        Assert.Throws<AccessDeniedException>(() => db.SaveChanges());

        db.ChangeTracker.Clear();
        Write(db, "other");
        db.SaveChanges();

        Assert.Equal(["north: other"], await Host.RunAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_job_that_cannot_be_stored_takes_its_data_with_it_and_leaves_the_context_as_it_was(
        bool inTransaction)
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        await using IDbContextTransaction? transaction = inTransaction
            ? await db.Database.BeginTransactionAsync()
            : null;
        Letter letter = Write(db, "a");
        List<string> lines = [];
        db.Enqueue<MailJobs>(jobs => jobs.Note(lines[0]));

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => db.SaveChangesAsync());
        Assert.Equal((0, "", null), (letter.Id, letter.Owner, letter.SavedBy));
        Assert.Equal(0, await db.Letters.CountAsync());

        lines.Add("b");
        await db.SaveChangesAsync();
        await (transaction?.CommitAsync() ?? Task.CompletedTask);
        Assert.Equal(["north: a", "north: b"], await Host.RunAsync());
        Assert.Equal((1, 1), (Host.Count("Letters"), Host.Count("BehalfHistory")));
    }

    [Fact]
    public async Task A_row_that_has_changed_hands_stores_no_job()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Letter letter = db.Add(new Letter()).Entity;
        await db.SaveChangesAsync();
        using (Current.AsSystem("handing over"))
        {
            await Host.Open().Database.ExecuteSqlRawAsync(Store.Sql("""UPDATE "Letters" SET "Owner" = 'south'"""));
        }

        letter.Text = "late";
        db.Enqueue<MailJobs>(jobs => jobs.Note("late"));

        await Assert.ThrowsAsync<AccessDeniedException>(() => db.SaveChangesAsync());
        Assert.Empty(await Host.RunAsync());
    }

    [Theory]
    [InlineData("Letters")]
    [InlineData("BehalfJobs")]
    [OnDatabases(TestDatabase.Postgres, TestDatabase.MariaDb)]
    public async Task A_retrying_strategy_stores_one_job_with_the_key_of_the_try_that_held(string failingTable)
    {
        var fault = new FailsOnce(failingTable);
        MailHost host = Keep(new(options => Store.Use(options, retries: true).AddInterceptors(fault)))
            .CreateTables()
            .Start();
        MailDb db = host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Write(db, "alone");
        await db.SaveChangesAsync();

        // The whole block runs again, Enqueue included.
        fault.Failures = 0;
        var letter = new Letter { Text = "in a block" };
        await db.Database.CreateExecutionStrategy().ExecuteAsync(async () =>
        {
            await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
            db.Add(letter);
            db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
            await db.SaveChangesAsync();
            await transaction.CommitAsync();
        });

        Assert.Equal(1, fault.Failures);
        Assert.Equal(["north: alone", "north: in a block"], await host.RunAsync());
        Assert.Equal(2, host.Count("Letters"));
    }

    [Fact]
    public async Task Changes_that_are_not_accepted_keep_their_jobs_for_a_second_transaction()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Write(db, "twice saved");
        foreach (bool commits in new[] { false, true })
        {
            await using IDbContextTransaction transaction = await db.Database.BeginTransactionAsync();
            await db.SaveChangesAsync(acceptAllChangesOnSuccess: false);
            await (commits ? transaction.CommitAsync() : transaction.RollbackAsync());
        }

        db.ChangeTracker.AcceptAllChanges();
        await db.SaveChangesAsync();

        Assert.Equal(["north: twice saved"], await Host.RunAsync());
        Assert.Single(db.ChangeTracker.Entries());
    }

    [Fact]
    public async Task A_pooled_context_forgets_the_jobs_that_it_was_returned_with()
    {
        MailHost host = Start(register: services =>
            services.AddPooledDbContextFactory<MailDb>((provider, options) => Store.Use(options).UseBehalf(provider)));
        IDbContextFactory<MailDb> pool = host.Services.GetRequiredService<IDbContextFactory<MailDb>>();
        List<MailDb> used = [];
        for (int turn = 0; turn < 4; turn++)
        {
            bool saves = turn % 2 == 1;
            using IDisposable clerk = Current.As(saves ? Clerk.South : Clerk.North);
            await using MailDb db = pool.CreateDbContext();
            used.Add(db);
            Write(db, $"turn {turn}");
            _ = saves ? await db.SaveChangesAsync() : 0;
        }

        Assert.NotEqual(used.Count, used.Distinct().Count());
        Assert.Equal(["south: turn 1", "south: turn 3"], await host.RunAsync());
    }

    private sealed class FailsOnce(string table) : DbCommandInterceptor
    {
        public int Failures { get; set; }

        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default)
        {
            if (Failures == 0
                && command.CommandText.Contains("INSERT", StringComparison.Ordinal)
                && command.CommandText.Contains(table, StringComparison.Ordinal))
            {
                Failures++;
                throw new TimeoutException();
            }

            return new(result);
        }
    }
}

using System.Data.Common;
using System.Transactions;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Relaying;

public sealed class TransactionTests : OutboxTest
{
    [Fact]
    public async Task Jobs_wait_for_the_commit_and_a_rollback_or_a_savepoint_takes_its_own()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        await using (IDbContextTransaction transaction = await db.Database.BeginTransactionAsync())
        {
            await SaveAsync(db, "rolled back");
            await transaction.RollbackAsync();
        }

        await using (await db.Database.BeginTransactionAsync())
        {
            await SaveAsync(db, "abandoned");
        }

        await using (IDbContextTransaction transaction = await db.Database.BeginTransactionAsync())
        {
            await SaveAsync(db, "before");
            await transaction.CreateSavepointAsync("mine");
            await SaveAsync(db, "undone");
            await transaction.RollbackToSavepointAsync("mine");
            await Assert.ThrowsAsync<AccessDeniedException>(() => SaveAsync(db, LetterPolicy.Forbidden));
            await SaveAsync(db, "after");

            await Host.Open().HandOverJobsAsync();
            Assert.Empty(await Host.RunAsync());
            await transaction.CommitAsync();
        }

        Assert.Equal(["north: after", "north: before"], await Host.RunAsync());
    }

    [Fact]
    public async Task The_commit_may_be_another_context_s()
    {
        (MailDb owner, MailDb guest) = (Host.Open(), Host.Open());
        using IDisposable clerk = Current.As(Clerk.North);
        using IDbContextTransaction transaction = owner.Database.BeginTransaction();
        guest.Database.SetDbConnection(owner.Database.GetDbConnection());
        guest.Database.UseTransaction(transaction.GetDbTransaction());
        await SaveAsync(guest, "shared");
        await Host.Open().HandOverJobsAsync();

        transaction.Commit();

        Assert.Equal(["north: shared"], await Host.RunAsync());
    }

    [Fact]
    public async Task The_commit_may_be_made_past_EF_Core()
    {
        MailHost host = Start(MailHost.Brisk);
        MailDb db = host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        await db.Database.OpenConnectionAsync();
        await using DbTransaction transaction = await db.Database.GetDbConnection().BeginTransactionAsync();
        await db.Database.UseTransactionAsync(transaction);
        await SaveAsync(db, "unseen");

        await transaction.CommitAsync();

        Assert.Equal(["north: unseen"], await host.RunAsync());
    }

    [Fact]
    [OnDatabases(TestDatabase.Postgres, TestDatabase.MariaDb, TestDatabase.SqlServer)]
    public async Task Jobs_follow_the_outermost_TransactionScope_although_their_context_is_gone()
    {
        // MariaDB's driver commits in two phases, and its rows appear a moment after the scope reports the commit.
        MailHost host = Start(
            Store.Database == TestDatabase.MariaDb ? new() { Sweep = MailHost.NoSweeps.Sweep } : null);
        using IDisposable clerk = Current.As(Clerk.North);
        foreach (bool completes in new[] { false, true })
        {
            using var outer = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled);
            using (var inner = new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
            {
                await using MailDb db = host.Open();
                await SaveAsync(db, $"completes: {completes}");
                inner.Complete();
            }

            using (new TransactionScope(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled))
            {
                await host.Open().HandOverJobsAsync();
                Assert.Empty(await host.RunAsync());
            }

            if (completes)
            {
                outer.Complete();
            }
        }

        Assert.Equal(["north: completes: True"], await host.RunAsync());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task Where_a_scope_is_ignored_the_job_stays_with_its_data()
    {
        MailHost host = Keep(
            new(options =>
                Store.Use(options)
                    .ConfigureWarnings(warnings => warnings.Ignore(RelationalEventId.AmbientTransactionWarning))))
            .CreateTables().Start();
        using (Current.As(Clerk.North))
        using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
        {
            await SaveAsync(host.Open(), "committed by itself");
        }

        Assert.Equal(["north: committed by itself"], await host.RunAsync());
    }

    [Fact]
    public async Task A_save_that_asks_for_no_transaction_still_has_one()
    {
        MailDb db = Host.Open();
        db.Database.AutoTransactionBehavior = AutoTransactionBehavior.Never;
        db.Accounts.Add(new());
        string[] none = [];
        db.Enqueue<MailJobs>(jobs => jobs.Note(none[0]));

        await Assert.ThrowsAsync<IndexOutOfRangeException>(() => db.SaveChangesAsync());

        Assert.Equal(0, Host.Count("Accounts"));
    }

    [Fact]
    [OnDatabases(TestDatabase.Postgres, TestDatabase.MariaDb)]
    public async Task An_open_transaction_holds_back_no_other_job()
    {
        using IDisposable clerk = Current.As(Clerk.North);
        (MailDb early, MailDb slow) = (Host.Open(), Host.Open());
        await using IDbContextTransaction first = await early.Database.BeginTransactionAsync();
        await using IDbContextTransaction second = await slow.Database.BeginTransactionAsync();
        await SaveAsync(early, "early");
        await SaveAsync(slow, "slow");

        await first.CommitAsync();
        await SaveAsync(Host.Open(), "late");
        Assert.Equal(["north: early", "north: late"], await Host.RunAsync());

        await second.CommitAsync();
        Assert.Equal(["north: early", "north: late", "north: slow"], await Host.RunAsync());
    }

    private static async Task SaveAsync(MailDb db, string text)
    {
        db.ChangeTracker.Clear();
        Write(db, text);
        await db.SaveChangesAsync();
    }
}

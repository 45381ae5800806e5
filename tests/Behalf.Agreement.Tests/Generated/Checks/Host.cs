using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>How a write ended.</summary>
/// <param name="Failure">What it threw.</param>
/// <param name="Count">What it returned.</param>
/// <param name="Queries">How many queries SaveChanges sent. The locked route adds some to those of the short one.</param>
internal sealed record Outcome(Exception? Failure, int Count, int Queries)
{
    public bool LeftChanges { get; init; }

    public bool Landed => Failure is null;

    public override string ToString() => Failure?.ToString() ?? $"landed, returning {Count}";
}

/// <summary>An app with Behalf, on a database of its own.</summary>
internal sealed class Host : IDisposable
{
    private readonly ServiceProvider _services;
    private readonly QueryCounter _queries = new();

    public Host(HostPlan plan, ProviderOptions provider, TimeProvider clock)
    {
        var services = new ServiceCollection();
        BehalfBuilder<Member> behalf =
            services.AddSingleton(plan).AddSingleton(clock).AddBehalf<Member>().UnprotectedByDefault();
        foreach (PolicyPlan policy in plan.Rules.Policies)
        {
            Type type = typeof(GeneratedPolicy<>).MakeGenericType(policy.Type);
            behalf.GetType().GetMethod(nameof(behalf.AddPolicy))!.MakeGenericMethod(type).Invoke(behalf, null);
        }

        if (plan.Rules.IsStrict)
        {
            behalf.Strict();
        }

        _services = services.BuildServiceProvider();
        Name = plan.ForcesLocks ? "the host that always locks" : "the ordinary host";
        Site = new(plan.Mapping, provider, options => options.UseBehalf(_services).AddInterceptors(_queries));
        Site.CreateTables();
        History = new(Site, plan.Rules);
    }

    public string Name { get; }

    public Site Site { get; }

    public HistoryReplay History { get; }

    public IPolicies Policies => _services.GetRequiredService<IPolicies>();

    public async Task<Outcome> MakeAsync(Write write)
    {
        using IDisposable scope = write.Caller.Enter();
        using GeneratedDb db = Site.Open();
        db.Database.AutoTransactionBehavior = write.Options.AutoTransaction;
        db.Database.AutoSavepointsEnabled = write.Options.Savepoints;
        if (!write.Options.InTransaction)
        {
            return await TryAsync(db, write);
        }

        return await db.Database.CreateExecutionStrategy().ExecuteAsync(async () =>
        {
            // A refusal must leave the transaction usable and empty, so only an error of the database rolls it back.
            using IDbContextTransaction transaction = db.Database.BeginTransaction();
            Outcome outcome = await TryAsync(db, write);
            if (outcome.Failure is not (DbUpdateException or DbException))
            {
                transaction.Commit();
            }

            return outcome;
        });
    }

    /// <summary>What CanAsync says of a new row, or null if it leaves that to the save.</summary>
    public async Task<bool?> CanCreateAsync(Caller caller, Step step)
    {
        using IDisposable scope = caller.Enter();
        using GeneratedDb db = Site.Open();
        var stager = new Stager(db, Site.Serials);
        stager.Stage(step);
        db.ChangeTracker.DetectChanges();
        try
        {
            return await db.CanAsync(Access.Create, stager.Rows.Single());
        }
        catch (InvalidOperationException undecided) when (undecided.Message.Contains("SaveChanges will judge it"))
        {
            return null;
        }
    }

    public void Dispose()
    {
        Site.Dispose();
        _services.Dispose();
    }

    private async Task<Outcome> TryAsync(GeneratedDb db, Write write)
    {
        try
        {
            return write.Bulk is { } bulk
                ? new(null, await bulk.Kind.Queries.WriteAsync(db, bulk), 0)
                : await SaveAsync(db, write);
        }
        catch (Exception failure)
        {
            return new(failure, 0, 0);
        }
    }

    private async Task<Outcome> SaveAsync(GeneratedDb db, Write write)
    {
        var stager = new Stager(db, Site.Serials);
        write.Steps.ForEach(stager.Stage);
        int queriesBefore = _queries.Count;
        int count = write.Options.Async ? await db.SaveChangesAsync() : db.SaveChanges();
        Site.Serials.Learn(stager.Rows);
        return new(null, count, _queries.Count - queriesBefore) { LeftChanges = db.ChangeTracker.HasChanges() };
    }

    private sealed class QueryCounter : DbCommandInterceptor
    {
        public int Count { get; private set; }

        public override DbCommand CommandInitialized(CommandEndEventData eventData, DbCommand result)
        {
            bool isWrite = eventData.CommandSource == CommandSource.SaveChanges;
            Count += !isWrite && result.CommandText.Contains("SELECT", StringComparison.Ordinal) ? 1 : 0;
            return result;
        }
    }
}

using System.Linq.Expressions;
using Behalf.Hangfire.EntityFrameworkCore.Enqueuing;
using Behalf.Hangfire.EntityFrameworkCore.Relaying;
using Hangfire.Common;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>Hangfire jobs that are stored by a save, and so commit or roll back with its data.</summary>
public static class BehalfOutboxExtensions
{
    /// <summary>Adds the table in which a job waits between its save and Hangfire.</summary>
    /// <param name="model">The model.</param>
    /// <param name="name">The table's name.</param>
    /// <param name="schema">Its schema, or <see langword="null"/> for the model's default.</param>
    /// <param name="excludeFromMigrations">Set it where another context on this database creates the table.</param>
    public static ModelBuilder UseJobOutbox(
        this ModelBuilder model,
        string name = "BehalfJobs",
        string? schema = null,
        bool excludeFromMigrations = false)
    {
        ArgumentNullException.ThrowIfNull(model);
        model
            .Entity<OutboxRecord>()
            .ToTable(name, schema, table => table.ExcludeFromMigrations(excludeFromMigrations));
        return model;
    }

    /// <summary>
    /// Adds a job that runs as the current actor. The next save stores it, and Hangfire gets it after the commit, at
    /// least once.
    /// </summary>
    /// <remarks>
    /// Local variables are taken now. Their members are read after the save's write, so a new row's key is final.
    /// Until it is saved the job is a pending change: a failed save keeps it, and <c>ChangeTracker.Clear()</c> drops
    /// it.
    /// </remarks>
    public static void Enqueue<T>(this DbContext db, Expression<Action<T>> methodCall) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.Now);

    /// <inheritdoc cref="Enqueue{T}(DbContext, Expression{Action{T}})"/>
    public static void Enqueue<T>(this DbContext db, Expression<Func<T, Task>> methodCall) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.Now);

    /// <inheritdoc cref="Enqueue{T}(DbContext, Expression{Action{T}})"/>
    public static void Enqueue(this DbContext db, Expression<Action> methodCall) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.Now);

    /// <inheritdoc cref="Enqueue{T}(DbContext, Expression{Action{T}})"/>
    public static void Enqueue(this DbContext db, Expression<Func<Task>> methodCall) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.Now);

    /// <summary>Adds a job as <c>Enqueue</c> does, to run once a delay has passed since this call.</summary>
    public static void Schedule<T>(this DbContext db, Expression<Action<T>> methodCall, TimeSpan delay) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.After(delay));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, TimeSpan)"/>
    public static void Schedule<T>(this DbContext db, Expression<Func<T, Task>> methodCall, TimeSpan delay) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.After(delay));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, TimeSpan)"/>
    public static void Schedule(this DbContext db, Expression<Action> methodCall, TimeSpan delay) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.After(delay));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, TimeSpan)"/>
    public static void Schedule(this DbContext db, Expression<Func<Task>> methodCall, TimeSpan delay) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.After(delay));

    /// <summary>Adds a job as <c>Enqueue</c> does, to run at a time.</summary>
    public static void Schedule<T>(this DbContext db, Expression<Action<T>> methodCall, DateTimeOffset enqueueAt) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.On(enqueueAt));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, DateTimeOffset)"/>
    public static void Schedule<T>(this DbContext db, Expression<Func<T, Task>> methodCall, DateTimeOffset enqueueAt) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.On(enqueueAt));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, DateTimeOffset)"/>
    public static void Schedule(this DbContext db, Expression<Action> methodCall, DateTimeOffset enqueueAt) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.On(enqueueAt));

    /// <inheritdoc cref="Schedule{T}(DbContext, Expression{Action{T}}, DateTimeOffset)"/>
    public static void Schedule(this DbContext db, Expression<Func<Task>> methodCall, DateTimeOffset enqueueAt) =>
        PendingJob.Add(db, methodCall, Job.FromExpression, Due.On(enqueueAt));

    /// <summary>Hands the committed jobs in this context's database to Hangfire now.</summary>
    /// <remarks>
    /// Behalf does this by itself for the registered contexts. Call it at start-up for a database that only the app
    /// knows, such as a tenant's. A job that cannot be handed over now is logged, and tried again in the background.
    /// </remarks>
    public static Task HandOverJobsAsync(this DbContext db, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(db);
        return Outboxes.Of(db).HandOverAsync(db).WaitAsync(cancellationToken);
    }
}

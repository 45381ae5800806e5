using System.Globalization;
using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Hangfire.EntityFrameworkCore.Relaying;
using Behalf.Hangfire.EntityFrameworkCore.Table;
using Behalf.Resolving;
using Hangfire.Common;
using Hangfire.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.Hangfire.EntityFrameworkCore.Enqueuing;

/// <summary>When a job is to run: at a time, or after a delay that counts from the call.</summary>
internal readonly record struct Due(DateTime? At, TimeSpan? Delay)
{
    public static Due Now => default;

    public static Due After(TimeSpan delay) => new(DateTime.UtcNow + delay, delay);

    public static Due On(DateTimeOffset time) => new(time.UtcDateTime, null);
}

/// <summary>A job between <c>Enqueue</c> and the save that stores it.</summary>
internal sealed class PendingJob(Outboxes outboxes, Func<Job> readJob, Due due) : RowDraft
{
    private readonly ActorSnapshot _actor = Current.Capture();
    private readonly string _culture = CultureInfo.CurrentCulture.Name;
    private readonly string _uiCulture = CultureInfo.CurrentUICulture.Name;

    public static void Add<TDelegate>(
        DbContext db, Expression<TDelegate> methodCall, Func<Expression<TDelegate>, Job> toJob, Due due)
    {
        ArgumentNullException.ThrowIfNull(db);
        ArgumentNullException.ThrowIfNull(methodCall);
        RefuseWhatHangfireWould(methodCall);
        var outboxes = Outboxes.Of(db);
        OutboxTable table = OutboxTable.Of(db);
        outboxes.Queue.SetUp();

        Expression<TDelegate> call = CapturedVariables.Fix(methodCall);
        var job = new PendingJob(outboxes, () => toJob(call), due);

        // The blank only needs a key of its own. The stored row gets one from the database.
        IUpdateEntry blank = db.GetService<IUpdateAdapterFactory>().Create()
            .CreateEntry(new Dictionary<string, object?> { [nameof(OutboxRecord.Id)] = -job.Order }, table.Entity);
        ((OutboxRecord)blank.ToEntityEntry().Entity).Draft = job;
        blank.EntityState = EntityState.Added;
    }

    public override (Dictionary<string, object?> Values, object Meaning) Complete()
    {
        // An argument may read Current, and the save may be someone else's.
        using IDisposable enqueuer = _actor.Enter();
        string invocation = InvocationData.SerializeJob(readJob()).SerializePayload();
        string? stamp = ActorStamp.Of(_actor)?.ToJson();
        Dictionary<string, object?> values = new()
        {
            [nameof(OutboxRecord.Version)] = OutboxRecord.CurrentVersion,
            [nameof(OutboxRecord.CreatedAt)] = DateTime.UtcNow,
            [nameof(OutboxRecord.Invocation)] = invocation,
            [nameof(OutboxRecord.Stamp)] = stamp,
            [nameof(OutboxRecord.Culture)] = _culture,
            [nameof(OutboxRecord.UICulture)] = _uiCulture,
            [nameof(OutboxRecord.RunAt)] = due.At,
        };
        return (values, (invocation, stamp, (object?)due.Delay ?? due.At));
    }

    public override void Stored(DbContext db) => outboxes.Stored(db);

    /// <summary>A method that cannot be a job fails here, where the mistake is, and not in a later save.</summary>
    private static void RefuseWhatHangfireWould(LambdaExpression methodCall)
    {
        if (methodCall.Body is not MethodCallExpression call)
        {
            throw new ArgumentException(
                "A job is one call of a public method, such as jobs => jobs.Send(order.Id).", nameof(methodCall));
        }

        _ = new Job(call.Method, new object[call.Arguments.Count]);
    }
}

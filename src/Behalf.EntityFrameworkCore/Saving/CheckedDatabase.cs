using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Behalf.Decisions;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Saving.Locked;
using Behalf.EntityFrameworkCore.Saving.Pinned;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving;

/// <summary>
/// Checks a save at the last point before SQL: after the app's overrides and interceptors, inside the execution
/// strategy, and before EF Core accepts the changes, so that a refusal leaves the context as it was.
/// </summary>
internal sealed class CheckedDatabase(IDatabase inner, DbContext context) : IDatabase
{
    private static readonly bool[] Attempts = [false, true];

    private SaveServices Services => field ??= new(context, inner);

    /// <summary>
    /// Null where the app has replaced a service that adds pins or orders history, so that the short route is closed.
    /// </summary>
    private PinningBatchFactory? Batches => field ??= context.GetService<ICommandBatchPreparer>() is HistoryLastPreparer
        ? context.GetService<IModificationCommandBatchFactory>() as PinningBatchFactory
        : null;

    public int SaveChanges(IList<IUpdateEntry> entries)
    {
        int Save() => SaveAsync(entries, new(context, Async: false, CancellationToken.None)).GetAwaiter().GetResult();
        return NoRetries.IsNeeded(context) ? new NoRetries(context).Execute(Save) : Save();
    }

    public Task<int> SaveChangesAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken = default)
    {
        Task<int> Save() => SaveAsync(entries, new(context, Async: true, cancellationToken));
        return NoRetries.IsNeeded(context) ? new NoRetries(context).ExecuteAsync(Save) : Save();
    }

    public Func<QueryContext, TResult> CompileQuery<TResult>(Expression query, bool async) =>
        inner.CompileQuery<TResult>(query, async);

    [Experimental("EF9100")]
    public Expression<Func<QueryContext, TResult>> CompileQueryExpression<TResult>(Expression query, bool async) =>
        throw new NotSupportedException("Behalf cannot scope precompiled queries. Turn query precompilation off.");

    private Task<int> SaveAsync(IList<IUpdateEntry> entries, DbCall call) =>
        TrailingRows.AreAmong(entries) ? SaveWithTrailingRowsAsync(entries, call) : CheckAndWriteAsync(entries, call);

    private async Task<int> SaveWithTrailingRowsAsync(IList<IUpdateEntry> entries, DbCall call)
    {
        // The checks begin after an await, where a Blazor circuit's dispatcher no longer tells who acts.
        using IDisposable? scope = SynchronizationContext.Current is null ? null : Current.Capture().Enter();
        var trailing = new TrailingRows(call, Services, entries);
        return await trailing.SaveAfterAsync(() => CheckAndWriteAsync(entries, call, trailing)).ConfigureAwait(false);
    }

    private async Task<int> CheckAndWriteAsync(IList<IUpdateEntry> entries, DbCall call, TrailingRows? trailing = null)
    {
        var save = new PendingSave(call, Services, entries);
        if (save.Touched is null)
        {
            return await save.WriteAsync().ConfigureAwait(false);
        }

        ActorSnapshot actor = Current.Require(save.Touched);

        // Every check after an await must see this same actor, also where it came from a Blazor circuit's dispatcher.
        using IDisposable? scope = SynchronizationContext.Current is null ? null : actor.Enter();
        var stamper = new Stamper(actor, Services.Host.Clock);
        try
        {
            if (stamper.StampNewKeys(save.Changes))
            {
                save = new(call, Services, entries);
            }

            // The short route first takes the tracker's word, and then, if that may be what stops it, the database's.
            int? written = null;
            foreach (bool fetches in Batches is null ? [] : Attempts)
            {
                var attempt = new PinnedSave(save, actor, stamper);
                written = await attempt.TryAsync(Batches!, fetches).ConfigureAwait(false);
                if (written is not null)
                {
                    break;
                }

                save.Undo();
                stamper.UndoAllButKeys();
                save = new(call, Services, entries);
                if (!attempt.NeedsStoredValues)
                {
                    break;
                }
            }

            written ??= await new LockedSave(save, actor, stamper).RunAsync().ConfigureAwait(false);
            trailing?.Follow(save, stamper);
            return written.Value;
        }
        catch (Exception failure)
        {
            save.Undo();
            stamper.Undo();
            if (failure is AccessDeniedException refusal)
            {
                Services.Host.Telemetry.Refused(refusal);
            }

            throw;
        }
    }
}

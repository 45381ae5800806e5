using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.HiddenFields;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Holds each run of a query to its <see cref="QueryDemands"/>, and makes one that returns a sequence return
/// <see cref="ActorBoundRows{TRow}"/>.
/// </summary>
internal sealed class ActorBoundDatabase(IDatabase inner, DbContext context) : IDatabase
{
    private PolicyHost Host => field ??= PolicyHost.Of(context);

    public int SaveChanges(IList<IUpdateEntry> entries) => inner.SaveChanges(Watched(entries));

    public Task<int> SaveChangesAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken = default) =>
        inner.SaveChangesAsync(Watched(entries), cancellationToken);

    public Func<QueryContext, TResult> CompileQuery<TResult>(Expression query, bool async)
    {
        var demands = new QueryDemands(wantsMasks: false);
        Func<QueryContext, TResult> run = demands.GatherFrom(() => inner.CompileQuery<TResult>(query, async));
        bool isEnforced = !demands.IsEmpty && Host.Policies.IsStrict;
        if (!demands.IsEmpty)
        {
            run = isEnforced ? Enforcing(demands, run, query, async) : Warning(demands, run);
        }

        Type? row = ItemTypeOf(typeof(TResult)) ?? ItemTypeOf(query.Type);
        Type? rows = row is null ? null : typeof(ActorBoundRows<>).MakeGenericType(row);
        if (rows is null || !rows.IsAssignableTo(typeof(TResult)))
        {
            return run;
        }

        return (Func<QueryContext, TResult>)rows.GetMethod(nameof(ActorBoundRows<>.Bind))!
            .MakeGenericMethod(typeof(TResult))
            .Invoke(null, [run, isEnforced])!;
    }

    [Experimental("EF9100")]
    public Expression<Func<QueryContext, TResult>> CompileQueryExpression<TResult>(Expression query, bool async) =>
        inner.CompileQueryExpression<TResult>(query, async);

    private static Type? ItemTypeOf(Type sequence) => sequence.GenericTypeArguments.FirstOrDefault();

    // What these two return is cached for every context, so it must hold on to none.
    private static Func<QueryContext, TResult> Enforcing<TResult>(
        QueryDemands demands, Func<QueryContext, TResult> asWritten, Expression query, bool async)
    {
        Func<QueryContext, TResult>? masked = null;
        return call => demands.Enforce(call.Context)
            ? (masked ??= CompileMasked<TResult>(call.Context, query, async))(call)
            : asWritten(call);
    }

    private static Func<QueryContext, TResult> Warning<TResult>(
        QueryDemands demands, Func<QueryContext, TResult> run) =>
        call =>
        {
            demands.Warn(call.Context);
            return run(call);
        };

    private static Func<QueryContext, TResult> CompileMasked<TResult>(DbContext context, Expression query, bool async)
    {
        _ = context.GetService<IDatabase>();
        IDatabase inner = context.GetService<Witness>().Inner!;
        return new QueryDemands(wantsMasks: true).GatherFrom(() => inner.CompileQuery<TResult>(query, async));
    }

    private IList<IUpdateEntry> Watched(IList<IUpdateEntry> entries)
    {
        if (!Host.Policies.IsStrict)
        {
            HiddenWrites.Warn(context, Host, entries);
        }

        return entries;
    }

    /// <summary>Notes that Behalf's <see cref="IDatabase"/> was made for a context, and around which.</summary>
    internal sealed class Witness
    {
        public IDatabase? Inner { get; set; }
    }
}

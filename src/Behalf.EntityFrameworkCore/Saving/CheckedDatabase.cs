using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Checks a save at the last point before SQL: after the app's overrides and interceptors, inside the execution
/// strategy, and before EF Core accepts the changes, so that a refusal leaves the context as it was.</summary>
internal sealed class CheckedDatabase(IDatabase inner, DbContext context) : IDatabase
{
    // With async off nothing awaits, so the task is complete when it returns.
    public int SaveChanges(IList<IUpdateEntry> entries) =>
        new CheckedSave(context, inner, entries, async: false, CancellationToken.None).RunAsync().GetAwaiter().GetResult();

    public Task<int> SaveChangesAsync(IList<IUpdateEntry> entries, CancellationToken cancellationToken = default) =>
        new CheckedSave(context, inner, entries, async: true, cancellationToken).RunAsync();

    public Func<QueryContext, TResult> CompileQuery<TResult>(Expression query, bool async) => inner.CompileQuery<TResult>(query, async);

    [Experimental("EF9100")]
    public Expression<Func<QueryContext, TResult>> CompileQueryExpression<TResult>(Expression query, bool async) =>
        throw new NotSupportedException("Behalf cannot scope precompiled queries. Turn query precompilation off.");
}

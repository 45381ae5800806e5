using System.Collections;
using System.Data.Common;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.Internal;

#pragma warning disable EF1001 // ToQueryString and CreateDbCommand look for this interface on a query's result.

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The result of a scoped query. Each enumeration is scoped by whoever asks for its first row.</summary>
/// <remarks>
/// EF Core reads a query's parameters when it is called, and sends the SQL when it is enumerated. For a compiled query,
/// or an enumerator that is passed on, the actor may have changed in between.
/// </remarks>
/// <param name="run">Calls the query.</param>
/// <param name="called">The call that was made.</param>
/// <param name="appParameters">How many of that call's parameters the app gave. The actor's come after them.</param>
/// <param name="rows">Its result.</param>
internal sealed class ActorBoundRows<TRow>(
    Func<QueryContext, object> run, QueryContext called, int appParameters, IRelationalQueryingEnumerable rows)
    : IEnumerable<TRow>, IAsyncEnumerable<TRow>, IRelationalQueryingEnumerable
{
    private readonly ActorSnapshot _caller = Current.Capture();

    public static Func<QueryContext, TResult> Bind<TResult>(Func<QueryContext, TResult> run, bool checksActor)
        where TResult : class => call =>
    {
        int appParameters = call.Parameters.Count;
        TResult result = run(call);
        return result is IRelationalQueryingEnumerable rows and IEnumerable<TRow>
            && (checksActor || ActorParameters.AreIn(call))
            ? (TResult)(object)new ActorBoundRows<TRow>(run, call, appParameters, rows)
            : result;
    };

    public IEnumerator<TRow> GetEnumerator() => new Enumerator(this);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public IAsyncEnumerator<TRow> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        new AsyncEnumerator(this, cancellationToken);

    public string ToQueryString() => rows.ToQueryString();

    public DbCommand CreateDbCommand() => rows.CreateDbCommand();

    /// <summary>
    /// As with tracked rows, what system has begun to read is open to anyone, and system may go on with any.
    /// </summary>
    private static void RefuseAnotherReader(ActorSnapshot first)
    {
        ActorSnapshot now = Current.Capture();
        if (ReferenceEquals(now, first) || first.IsSystem || now.State is ActorState.System or ActorState.Nobody)
        {
            return;
        }

        if (now.Actor?.Key != first.Actor?.Key)
        {
            throw new InvalidOperationException(
                "Another actor began to read this query's rows. "
                + "Run the query again, or finish it before changing actor.");
        }
    }

    private object RowsFor(ActorSnapshot reader)
    {
        if (ReferenceEquals(reader, _caller))
        {
            return rows;
        }

        // A call of its own, since an earlier enumeration may still be sending the statements of a split query.
        QueryContext call = called.Context.GetService<IQueryContextFactory>().Create();
        call.CancellationToken = called.CancellationToken;
        foreach ((string name, object? value) in called.Parameters.Take(appParameters))
        {
            call.Parameters.Add(name, value);
        }

        return run(call);
    }

    private sealed class Enumerator(ActorBoundRows<TRow> source) : IEnumerator<TRow>
    {
        private IEnumerator<TRow>? _rows;
        private ActorSnapshot? _reader;

        public TRow Current => _rows is null ? default! : _rows.Current;

        object? IEnumerator.Current => Current;

        public bool MoveNext()
        {
            _reader ??= Behalf.Current.Capture();
            RefuseAnotherReader(_reader);
            _rows ??= ((IEnumerable<TRow>)source.RowsFor(_reader)).GetEnumerator();
            return _rows.MoveNext();
        }

        public void Reset() => throw new NotSupportedException();

        public void Dispose() => _rows?.Dispose();
    }

    private sealed class AsyncEnumerator(ActorBoundRows<TRow> source, CancellationToken cancellation)
        : IAsyncEnumerator<TRow>
    {
        private IAsyncEnumerator<TRow>? _rows;
        private ActorSnapshot? _reader;

        public TRow Current => _rows is null ? default! : _rows.Current;

        public ValueTask<bool> MoveNextAsync()
        {
            _reader ??= Behalf.Current.Capture();
            RefuseAnotherReader(_reader);
            _rows ??= ((IAsyncEnumerable<TRow>)source.RowsFor(_reader)).GetAsyncEnumerator(cancellation);
            return _rows.MoveNextAsync();
        }

        public ValueTask DisposeAsync() => _rows?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}

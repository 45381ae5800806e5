namespace Behalf;

/// <summary>One link in the ambient chain of scopes.</summary>
/// <remarks>
/// An execution context that was copied to a timer or a task still points at its scope after the scope has ended.
/// Ending a scope therefore empties the object itself, so that every such copy sees nobody.
/// </remarks>
internal sealed class ActorScope : IDisposable
{
    private static readonly AsyncLocal<ActorScope?> Ambient = new();

    private volatile ActorSnapshot? _snapshot;
    private ActorScope? _outer;

    private ActorScope(ActorSnapshot snapshot, ActorScope? outer)
    {
        _snapshot = snapshot;
        _outer = outer;
    }

    public static ActorSnapshot Snapshot => Ambient.Value?._snapshot ?? ActorSnapshot.Nobody;

    public static ActorScope Open(ActorSnapshot snapshot) => Ambient.Value = new ActorScope(snapshot, Ambient.Value);

    public void Dispose()
    {
        if (_snapshot is null)
        {
            return;
        }

        if (Encloses(Ambient.Value))
        {
            // Inner scopes that were never disposed end here too, so that a forgotten AsSystem cannot outlive its caller.
            for (ActorScope? inner = Ambient.Value; inner is not null && inner != this;)
            {
                inner = inner.End();
            }

            Ambient.Value = _outer;
        }

        End();
    }

    private bool Encloses(ActorScope? scope)
    {
        while (scope is not null && scope != this)
        {
            scope = scope._outer;
        }

        return scope is not null;
    }

    private ActorScope? End()
    {
        _snapshot = null;
        return Interlocked.Exchange(ref _outer, null);
    }
}

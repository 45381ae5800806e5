using System.Runtime.CompilerServices;

namespace Behalf.Actors;

/// <summary>One link in the ambient chain of scopes.</summary>
/// <remarks>
/// An execution context that was copied to a timer or a task still points at its scope after the scope has ended.
/// Ending a scope therefore empties the object itself, so that every such copy sees nobody.
/// </remarks>
internal sealed class ActorScope : IDisposable
{
    private static readonly AsyncLocal<ActorScope?> Ambient = new();
    private static ConditionalWeakTable<SynchronizationContext, ActorScope>? _dispatcherOwners;

    // The scope of the circuit in which this one was opened, if any.
    private readonly ActorScope? _home;
    private volatile ActorSnapshot? _snapshot;
    private volatile bool _ended;
    private ActorScope? _outer;

    // The scope, this one or an outer one, for whose lifetime the first snapshot is kept. Nearly always null.
    private ActorScope? _keeper;
    private ActorSnapshot? _kept;

    /// <summary>
    /// A circuit's scope. It starts as nobody, and is current only where it is joined or owns the dispatcher.
    /// </summary>
    public ActorScope() => (_snapshot, _home) = (ActorSnapshot.Nobody, this);

    private ActorScope(ActorSnapshot snapshot, ActorScope? outer) =>
        (_snapshot, _outer, _home) = (snapshot, outer, DispatcherOwner ?? outer?._home);

    public static ActorSnapshot Snapshot
    {
        get
        {
            // An event raised by one user carries that user's execution context onto the dispatcher of every circuit
            // that listens.
            ActorScope? scope = Ambient.Value;
            if (_dispatcherOwners is not null && DispatcherOwner is { } owner && scope?._home != owner)
            {
                scope = owner;
            }

            return scope?._snapshot ?? ActorSnapshot.Nobody;
        }
    }

    /// <summary>
    /// For a call that a library put off and now replays in its execution context: whom it was made as, although that
    /// scope has ended. This holds only inside <see cref="KeepInnerScopes"/>.
    /// </summary>
    public static ActorSnapshot SnapshotOfDeferredCall =>
        Ambient.Value is { _snapshot: null, _keeper._snapshot: not null, _kept: { } kept } ? kept : Snapshot;

    /// <summary>Whom this scope acts as now.</summary>
    public ActorSnapshot Held => _snapshot ?? ActorSnapshot.Nobody;

    private static ActorScope? DispatcherOwner
    {
        get
        {
            if (_dispatcherOwners is not { } owners || SynchronizationContext.Current is not { } dispatcher)
            {
                return null;
            }

            return owners.TryGetValue(dispatcher, out ActorScope? owner) ? owner : null;
        }
    }

    public static ActorScope Open(ActorSnapshot snapshot)
    {
        var scope = new ActorScope(snapshot, Ambient.Value);
        if (scope._outer?._keeper is { } keeper)
        {
            (scope._keeper, scope._kept) = (keeper, snapshot);
        }

        return Ambient.Value = scope;
    }

    /// <summary>
    /// Opens a scope for nobody, until whose end <see cref="SnapshotOfDeferredCall"/> knows those in it.
    /// </summary>
    public static ActorScope KeepInnerScopes()
    {
        ActorScope scope = Open(ActorSnapshot.Nobody);
        return scope._keeper = scope;
    }

    /// <summary>Makes the calling flow nobody, and leaves the scope that it inherited open for its owner.</summary>
    public static void Leave() => Ambient.Value = null;

    /// <summary>Makes this scope current until the calling async method returns.</summary>
    public void Join() => Ambient.Value = this;

    /// <summary>Makes this scope current for all code on a dispatcher, whoever put it there.</summary>
    public void Own(SynchronizationContext dispatcher) =>
        LazyInitializer.EnsureInitialized(ref _dispatcherOwners, () => []).AddOrUpdate(dispatcher, this);

    /// <summary>Gives a long-lived scope fresh rights. One that has ended stays ended.</summary>
    public void Replace(ActorSnapshot snapshot)
    {
        while (_snapshot is { } held && Interlocked.CompareExchange(ref _snapshot, snapshot, held) != held)
        {
        }
    }

    /// <summary>
    /// Ends this scope for every flow that has it, from any thread. Its opener still disposes it, to get the outer
    /// scope back.
    /// </summary>
    public void Revoke() => _snapshot = null;

    public void Dispose()
    {
        if (_ended)
        {
            return;
        }

        if (Encloses(Ambient.Value))
        {
            // Inner scopes that were never disposed end here too, so that a forgotten AsSystem cannot outlive its
            // caller.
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
        _ended = true;
        return Interlocked.Exchange(ref _outer, null);
    }
}

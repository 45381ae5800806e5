using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Hosting;

/// <summary>
/// One host's container, for background work that a package begins when it is too late to register a service.
/// </summary>
internal sealed class HostServices(IServiceProvider root, IServiceCollection registered) : IDisposable
{
    private readonly Dictionary<Type, IDisposable> _kept = [];
    private bool _disposed;

    public IServiceProvider Root => root;

    public IEnumerable<ServiceDescriptor> Registered => registered;

    /// <summary>The host's one instance of a type, which ends with the host.</summary>
    public T Keep<T>(Func<HostServices, T> create)
        where T : IDisposable
    {
        lock (_kept)
        {
            ObjectDisposedException.ThrowIf(_disposed, root);
            if (!_kept.TryGetValue(typeof(T), out IDisposable? instance))
            {
                _kept[typeof(T)] = instance = create(this);
            }

            return (T)instance;
        }
    }

    public void Dispose()
    {
        lock (_kept)
        {
            _disposed = true;
        }

        foreach (IDisposable instance in _kept.Values)
        {
            instance.Dispose();
        }
    }
}

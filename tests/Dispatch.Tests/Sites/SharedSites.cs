using System.Collections.Concurrent;

[assembly: AssemblyFixture(typeof(Dispatch.Tests.SharedSites))]

namespace Dispatch.Tests;

/// <summary>One running sample for each database. A test changes only deliveries that it has created.</summary>
public sealed class SharedSites : IDisposable
{
    private readonly ConcurrentDictionary<Provider, Lazy<Task<Uri>>> _addresses = new();
    private readonly ConcurrentBag<IDisposable> _owned = [];

    public async Task<DispatchClient> SignInAsync(string user, Provider provider = Provider.Sqlite) => Own(await DispatchClient.SignInAsync(await AddressAsync(provider), user));

    public async Task<DispatchClient> VisitAsync(Provider provider = Provider.Sqlite) => Own(new DispatchClient(await AddressAsync(provider)));

    public void Dispose()
    {
        foreach (IDisposable owned in _owned)
        {
            owned.Dispose();
        }
    }

    private Task<Uri> AddressAsync(Provider provider) => _addresses.GetOrAdd(provider, _ => new(async () => (await Own(new Store(provider)).StartAsync()).Address)).Value;

    private T Own<T>(T disposable)
        where T : IDisposable
    {
        _owned.Add(disposable);
        return disposable;
    }
}

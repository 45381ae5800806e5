using Behalf.TestSupport;

namespace Behalf.TestApps.Depot;

/// <summary>A firm of the test's own in a running app, and a signed-in client for each of its roles.</summary>
public abstract class DepotTest(DepotApps apps, bool postgres = false) : IAsyncLifetime
{
    private static int _firms;
    private readonly List<Client> _clients = [];

    protected int Firm { get; } = Interlocked.Add(ref _firms, 2);

    protected bool IsPostgres => postgres;

    protected DepotApp App { get; private set; } = null!;

    protected Client Dispatcher { get; private set; } = null!;

    protected Client Driver { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Assert.SkipWhen(postgres && !PostgresServer.IsInstalled, PostgresServer.SkipReason);
        App = await apps.GetAsync(postgres);
        (Dispatcher, Driver) = (await ClientAsync($"Dispatcher-{Firm}"), await ClientAsync($"Driver-{Firm}"));
    }

    public ValueTask DisposeAsync()
    {
        _clients.ForEach(client => client.Dispose());
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    protected async Task<Client> ClientAsync(string? user)
    {
        _clients.Add(await Client.SignInAsync(App, user));
        return _clients[^1];
    }

    protected Task<Client> StrangerAsync() => ClientAsync($"Dispatcher-{Firm + 1}");

    /// <summary>Stores a delivery of the firm's, and returns its id.</summary>
    protected int Add(Delivery delivery) => App.AsSystem(db =>
    {
        delivery.FirmId = Firm;
        db.Add(delivery);
        db.SaveChanges();
        return delivery.Id;
    });

    protected TRow Store<TRow>(TRow row)
        where TRow : class => App.AsSystem(db =>
    {
        db.Add(row);
        db.SaveChanges();
        return row;
    });

    protected int AddOne() => Add(new() { Destination = "Hull", Remark = "Ring twice", Address = new("Dock Street", "Kingston"), Cost = 987.5m, Tip = 654 });

    protected Delivery Stored(int id) => App.AsSystem(db => db.Deliveries.AsNoTracking().Single(d => d.Id == id));

    protected int StoredCount() => App.AsSystem(db => db.Deliveries.Count(d => d.FirmId == Firm));
}

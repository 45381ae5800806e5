using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Dispatch.Tests;

public sealed class PolicyTests : IDisposable
{
    private static readonly Member Dispatcher = new(new("dispatcher-north"), Id: 1, FirmId: 1, Role.Dispatcher);
    private static readonly Member Driver = new(new("driver-north"), Id: 2, FirmId: 1, Role.Driver);
    private static readonly Member Rival = new(new("dispatcher-south"), Id: 3, FirmId: 2, Role.Dispatcher);
    private static readonly Member Owner = new(new("owner-both"), Id: 4, FirmId: 1, Role.Owner);
    private static readonly Member?[] Everyone = [Dispatcher, Driver, Rival, Owner, null];

    private readonly IServiceScope _scope;
    private readonly AppDb _db;
    private readonly PolicyAssert _policies;

    public PolicyTests(SeededSite site)
    {
        _scope = site.Services.CreateScope();
        _db = _scope.ServiceProvider.GetRequiredService<AppDb>();
        _policies = new(site.Services, _db);
    }

    public void Dispose() => _scope.Dispose();

    [Fact]
    public async Task A_driver_may_change_only_an_assigned_delivery()
    {
        // begin-snippet: sample-policy-test
        await _policies.CanAsync(Driver, Access.Update, new Delivery { FirmId = 1, DriverId = Driver.Id });
        await _policies.CannotAsync(Driver, Access.All, new Delivery { FirmId = 1 });
        // end-snippet
    }

    [Fact]
    public async Task A_driver_cannot_write_the_cost_without_the_pass()
    {
        using IDisposable driver = Current.As(Driver);
        (await _db.Deliveries.SingleAsync(d => d.Id == 1)).Cost = 1;

        Assert.Equal(nameof(Delivery.Cost), (await Assert.ThrowsAsync<AccessDeniedException>(() => _db.SaveChangesAsync())).Field);
    }

    [Fact]
    public async Task The_check_and_the_list_agree_on_the_seed()
    {
        await _policies.AgreesAsync<Delivery>(Everyone, Access.All | DeliveryPolicy.Complete);
        await _policies.AgreesAsync<Note>(Everyone);
        await _policies.AgreesAsync<Membership>(Everyone);
    }

    [Fact]
    public async Task Who_may_do_what_is_as_reviewed()
    {
        object[] rows;
        using (Current.AsSystem("choosing the rows to review"))
        {
            rows = [.. await _db.Deliveries.AsNoTracking().Where(d => d.Id <= 4).OrderBy(d => d.Id).ToListAsync(), await _db.Notes.AsNoTracking().SingleAsync()];
        }

        string table = await _policies.TableAsync(Everyone, [Access.Read, Access.Update, Access.Delete, DeliveryPolicy.Complete], rows);

        string reviewed = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Fixtures", "policies.md"));
        Assert.True(table == reviewed, $"Review this table, then put it in Fixtures/policies.md:\n{table}");
    }
}

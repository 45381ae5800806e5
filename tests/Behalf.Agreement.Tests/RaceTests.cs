using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Agreement.Tests;

public sealed class RaceTests
{
    [Fact]
    public async Task A_save_that_waits_behind_a_reassignment_is_refused()
    {
        Formula mine = new((me, t) => t.OwnerId == me.Id, (_, _, _) => true);
        Formula anyRow = new((me, t) => true, (_, _, _) => true);
        using var host = new DeskHost(postgres: true);
        await using ServiceProvider services = host.Start(new([], [anyRow], [mine], [], false));
        IDbContextFactory<Desk> contexts = services.GetRequiredService<IDbContextFactory<Desk>>();
        await using Desk manager = contexts.CreateDbContext();
        await using Desk observer = contexts.CreateDbContext();
        using IDisposable system = Current.AsSystem("reassigning");
        await manager.Database.EnsureCreatedAsync();
        Ticket ticket = manager.Add(new Ticket { OwnerId = 1 }).Entity;
        await manager.SaveChangesAsync();
        await manager.Database.BeginTransactionAsync();
        ticket.OwnerId = 2;
        await manager.SaveChangesAsync();

        // The old owner writes its own id back, so the new row passes, and only a check under the lock can refuse it.
        Task<int> save = Task.Run(async () =>
        {
            using IDisposable owner = Current.As(new User(new("old-owner"), 1, null, false, []));
            await using Desk db = contexts.CreateDbContext();
            db.Update(new Ticket { Id = ticket.Id, OwnerId = 1, Edits = 1 });
            return await db.SaveChangesAsync();
        });
        while (!save.IsCompleted && !await observer.Database.SqlQuery<int>(
            $"SELECT pid AS \"Value\" FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'").AnyAsync())
        {
            await Task.Delay(20);
        }

        await manager.Database.CommitTransactionAsync();

        await Assert.ThrowsAsync<AccessDeniedException>(() => save);
        Assert.Equal(2, (await observer.Tickets.SingleAsync()).OwnerId);
    }
}

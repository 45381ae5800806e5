using Microsoft.EntityFrameworkCore.Update;
using Microsoft.EntityFrameworkCore.Update.Internal;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

#pragma warning disable EF1001 // Any replacement of this service closes the short route.

namespace Behalf.Agreement.Tests.Everyday;

/// <summary>An app with boards, on a database of its own.</summary>
public sealed class KanbanHost : IDisposable
{
    private readonly ServiceProvider _services;

    public KanbanHost(Extras extras, bool alwaysLocks = false, Action<DbContextOptionsBuilder>? configure = null)
    {
        var services = new ServiceCollection();
        BehalfBuilder<Colleague> behalf = services.AddSingleton(new KanbanRules(extras)).AddSingleton<TimeProvider>(Clock)
            .AddBehalf<Colleague>().AddPolicy<BoardPolicy>().AddPolicy<SeatPolicy>().AddPolicy<CardPolicy>();
        if (extras.HasFlag(Extras.Strict))
        {
            behalf.Strict();
        }

        services.AddPooledDbContextFactory<KanbanDb>((provider, options) =>
        {
            Store.Use(options).UseBehalf(provider).AddInterceptors(Trips);
            configure?.Invoke(options);
            if (alwaysLocks)
            {
                options.ReplaceService<ICommandBatchPreparer, CommandBatchPreparer>();
            }
        });
        _services = services.BuildServiceProvider();

        using KanbanDb db = Open();
        db.Database.EnsureCreated();
    }

    public TestStore Store { get; } = new();

    public FakeTimeProvider Clock { get; } = new();

    public TripLog Trips { get; } = new();

    public KanbanDb Open() => _services.GetRequiredService<IDbContextFactory<KanbanDb>>().CreateDbContext();

    /// <summary>A context on the same database that knows nothing of Behalf.</summary>
    public KanbanDb OpenPlain() => new(Store.Use(new DbContextOptionsBuilder<KanbanDb>()).AddInterceptors(Trips).Options);

    /// <summary>
    /// Board 1 has seats for colleagues 1 and 2, and cards 1 and 2. Board 2 has a seat for colleague 2, and card 3.
    /// </summary>
    public void Seed()
    {
        using KanbanDb db = OpenPlain();
        foreach (int[] users in new int[][] { [1, 2], [2] })
        {
            var board = new Board { FirmId = 1, Title = "first", Cover = new() { Caption = "first", Width = 1 } };
            board.Seats.AddRange(users.Select(user => new Seat { UserId = user }));
            board.Cards.AddRange(users.Select(_ => new Card { Text = "first", Cost = 10.5m, Due = Colleague.Monday }));
            db.Add(board);
            db.SaveChanges();
        }
    }

    public void Dispose()
    {
        _services.Dispose();
        Store.Dispose();
    }
}

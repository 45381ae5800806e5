using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.Logging.Testing;

namespace Behalf.Tests.Fleet;

/// <summary>A host over three hauls. <see cref="Member.A"/> owns the first, and may read the limit of customer 1.</summary>
public sealed class FleetHost : IDisposable
{
    private static readonly JsonSerializerOptions Json = new() { ReferenceHandler = ReferenceHandler.IgnoreCycles };

    private readonly ServiceProvider _services;

    public FleetHost(TestStore store, bool strict = true, Action<DbContextOptionsBuilder>? configure = null)
    {
        Store = store;
        var services = new ServiceCollection();
        BehalfBuilder<Member> behalf = services.AddFakeLogging().AddBehalf<Member>()
            .AddPolicy<HaulPolicy>().AddPolicy<PricedPolicy>().AddPolicy<RushHaulPolicy>().AddPolicy<CustomerPolicy>()
            .AddPolicy<YardPolicy>().AddPolicy<LoadPolicy>().Unprotected<Driver>().Unprotected<HaulSummary>();
        _ = strict ? behalf.Strict() : behalf;
        services.AddLogging(logging => logging.AddFilter("Microsoft", LogLevel.None));
        services.AddDbContextFactory<FleetDb>((provider, options) =>
        {
            store.Use(options).UseBehalf(provider).AddInterceptors(Commands)
                .LogTo((id, _) => id == CoreEventId.QueryCompilationStarting, _ => Compilations++);
            configure?.Invoke(options);
        });
        _services = services.BuildServiceProvider();
    }

    public TestStore Store { get; }

    public CommandLog Commands { get; } = new();

    public int Compilations { get; private set; }

    public IPolicies Policies => _services.GetRequiredService<IPolicies>();

    public IEnumerable<string> Warnings => _services.GetRequiredService<FakeLogCollector>().GetSnapshot()
        .Where(entry => entry is { Level: LogLevel.Warning, Id.Name: "NotStrict" })
        .Select(entry => entry.Message);

    public FleetDb Open() => _services.GetRequiredService<IDbContextFactory<FleetDb>>().CreateDbContext();

    public void Dispose() => _services.Dispose();

    /// <summary>Fills the database. A twin differs in all that is hidden from member A, and in nothing else.</summary>
    public FleetHost Seed(bool twin = false)
    {
        using IDisposable system = Current.AsSystem("test");
        using FleetDb db = Open();
        db.Database.EnsureCreated();
        db.Database.ExecuteSqlRaw(Store.Sql("""CREATE VIEW "Loads" AS SELECT "CustomerId", "Cost" AS "Amount" FROM "Hauls" """));
        Driver[] drivers = [new() { Id = 1, Name = "first" }, new() { Id = 2, Name = "second" }];
        Haul[] hauls = [new Haul { Id = 1 }, new RushHaul { Id = 2, Surcharge = twin ? null : 7 }, new SlowHaul { Id = 3, Discount = 4 }];
        foreach (Haul haul in hauls)
        {
            int id = haul.Id;
            bool differs = twin && id != 1;
            (haul.OwnerId, haul.Title, haul.Weight, haul.CustomerId) = (id, $"t{id}", id, id == 3 ? 2 : 1);
            haul.Cost = twin ? (id == 3 ? 0 : 25) : id * 10;
            haul.Summary = new() { Id = id, Price = haul.Cost };
            haul.Tip = differs ? 3 - id : id;
            haul.Note = differs ? null : $"n{id}";
            haul.Grade = differs ? Grade.Low : Grade.High;
            haul.DriverId = differs ? (id == 2 ? null : 2) : 1;
            haul.YardId = differs ? 2 : 1;
            haul.Address = new() { City = $"c{id}", Code = differs ? null : $"k{id}" };
            haul.Billing = id == 3 ? null : new() { Days = id, Iban = twin ? null : $"i{id}" };
            haul.Details = new() { Color = "red", Margin = twin ? -id : id };
            haul.Legs = differs ? [] : [new() { Id = id, Miles = id * 5 }];
            haul.Bidders = twin ? [] : [drivers[id % 2]];
            db.Add(haul).Property("Score").CurrentValue = twin ? 0 : id;
        }

        db.AddRange(drivers);
        db.AddRange(new Yard { Id = 1, Name = "north" }, new Yard { Id = 2, Name = "south" });
        db.AddRange(new Customer { Id = 1, Name = "one", Limit = 100 }, new Customer { Id = 2, Name = "two", Limit = twin ? 0 : 200 });
        db.SaveChanges();
        return this;
    }

    /// <summary>All that a member learns from some work: its result as JSON, or how it failed. Its writes are undone.</summary>
    public string Run(Member member, Func<FleetDb, IPolicies, object?> work)
    {
        using IDisposable scope = Current.As(member);
        using FleetDb db = Open();
        db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
        using IDisposable undone = db.Database.BeginTransaction();
        try
        {
            object? result = work(db, Policies);
            result = result is IEnumerable rows and not string ? rows.Cast<object?>().ToList() : result;
            return JsonSerializer.Serialize(result, Json).Replace("\"", "", StringComparison.Ordinal);
        }
        catch (AccessDeniedException refusal)
        {
            return $"refused {refusal.Field}";
        }
        catch (Exception failure)
        {
            return $"failed {failure.GetType().Name}: {failure.Message}";
        }
    }
}

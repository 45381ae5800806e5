using System.Linq.Expressions;
using EntityFrameworkCore.Projectables;
using EntityFrameworkCore.Projectables.Infrastructure;
using LinqKit;

namespace Behalf.Libraries.Tests.Data;

public static class TripFacts
{
    [Projectable]
    public static bool IsOpen(this Trip trip) => !trip.IsOver;

    [Projectable]
    public static bool IsDear(this Trip trip) => trip.Cost > 900;
}

[OnDatabases(TestDatabase.Sqlite)]
public sealed class QueryRewriterTests
{
    [Theory]
    [InlineData(CompatibilityMode.Full, true)]
    [InlineData(CompatibilityMode.Full, false)]
    [InlineData(CompatibilityMode.Limited, true)]
    [InlineData(CompatibilityMode.Limited, false)]
    public async Task Projectables_expands_and_the_rules_see_what_it_expanded(CompatibilityMode mode, bool behalfFirst)
    {
        await using var app = new TripApp();
        app.AddContext((services, options) => _ = behalfFirst
            ? options.UseBehalf(services).UseProjectables(projectables => projectables.CompatibilityMode(mode))
            : options.UseProjectables(projectables => projectables.CompatibilityMode(mode)).UseBehalf(services));
        await app.StartAsync();

        await AssertRulesHoldAsync(
            app, db => db.Trips.CountAsync(trip => trip.IsOpen()), db => db.Trips.CountAsync(trip => trip.IsDear()));
    }

    [Fact]
    public async Task LinqKit_expands_and_the_rules_see_what_it_expanded()
    {
        await using var app = new TripApp();
        await app.StartAsync();
        Expression<Func<Trip, bool>> isDear = trip => trip.Cost > 900;

        await AssertRulesHoldAsync(
            app,
            db => db.Trips.AsExpandable()
                .Where(PredicateBuilder.New<Trip>(trip => trip.Id == 1).Or(trip => trip.Id == 3)).CountAsync(),
            db => db.Trips.AsExpandable().CountAsync(trip => isDear.Invoke(trip)));
    }

    private static async Task AssertRulesHoldAsync(
        TripApp app, Func<TripDb, Task<int>> countOpen, Func<TripDb, Task<int>> countDear)
    {
        Assert.Equal(2, await app.AsAsync(Member.Dispatcher, countOpen));
        Assert.Equal(1, await app.AsAsync(Member.Driver, countOpen));
        Assert.Equal(3, await app.AsAsync(Member.Dispatcher, countDear));
        AccessDeniedException refusal =
            await Assert.ThrowsAsync<AccessDeniedException>(() => app.AsAsync(Member.Driver, countDear));
        Assert.Equal(nameof(Trip.Cost), refusal.Field);
    }
}

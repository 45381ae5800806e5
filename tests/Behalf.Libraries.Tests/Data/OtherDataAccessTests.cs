using Dapper;
using LinqToDB.EntityFrameworkCore;

namespace Behalf.Libraries.Tests.Data;

/// <summary>These libraries send their own SQL, so no rule applies, even under <c>Strict()</c>.</summary>
[OnDatabases(TestDatabase.Sqlite)]
public sealed class OtherDataAccessTests : IAsyncLifetime
{
    private readonly TripApp _app = new();

    public async ValueTask InitializeAsync() => await _app.StartAsync();

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    [Fact]
    public async Task Dapper_reads_and_writes_past_the_rules_and_the_query_filters()
    {
        IEnumerable<Trip> trips = await _app.AsAsync(
            Member.Driver, db => db.Database.GetDbConnection().QueryAsync<Trip>("SELECT * FROM Trips ORDER BY Id"));
        await _app.AsAsync(
            Member.Driver,
            db => db.Database.GetDbConnection().ExecuteAsync("UPDATE Trips SET Note = 'late' WHERE Id = 3"));

        Assert.Equal([987.5, 987.25, 987.75, null], trips.Select(trip => trip.Cost));
        Assert.Equal(3, Assert.Single(await _app.NotedAsync()));
    }

    [Fact]
    public async Task Linq2db_reads_and_writes_past_the_rules_but_honours_the_query_filters()
    {
        List<Trip> trips =
            await _app.AsAsync(Member.Driver, db => db.Trips.OrderBy(trip => trip.Id).ToListAsyncLinqToDB());
        await _app.AsAsync(Member.Driver, db => LinqToDB.LinqExtensions.UpdateAsync(
            db.Trips.Where(trip => trip.Id == 3).ToLinqToDB(), trip => new Trip { Note = "late" }));

        Assert.Equal([987.5, 987.25, 987.75], trips.Select(trip => trip.Cost));
        Assert.Equal(3, Assert.Single(await _app.NotedAsync()));
    }

    [Fact]
    public async Task The_same_sql_is_scoped_through_FromSql()
    {
        List<Trip> found = await _app.AsAsync(Member.Driver, async db =>
        {
            bool isOver = false;
            // begin-snippet: works-from-sql
            List<Trip> trips = await db.Trips.FromSql($"SELECT * FROM Trips WHERE IsOver = {isOver}").ToListAsync();
            // end-snippet
            return trips;
        });

        Assert.Equal(1, Assert.Single(found).Id);
    }
}

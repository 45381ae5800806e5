using System.Net;
using System.Text.Json.Serialization;
using FastEndpoints;

namespace Behalf.Libraries.Tests.Apis;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class FastEndpointsTests
{
    /// <summary>FastEndpoints keeps its settings in statics, so one host serves all the cases.</summary>
    [Fact]
    public async Task Endpoints_are_scoped_hide_fields_and_answer_refusals_without_glue()
    {
        await using var app = new TripApp(strict: false);
        app.Builder.Services.AddFastEndpoints(discovery =>
        {
            discovery.DisableAutoDiscovery = true;
            discovery.Assemblies = [typeof(ListTrips).Assembly];
        });
        await app.StartAsync(web => web.UseFastEndpoints());
        HttpClient driver = app.ClientOf(Member.Driver);

        foreach (string path in new[] { "/trips", "/generated" })
        {
            Assert.Matches("\"id\":3.*987.75", await app.ClientOf(Member.Dispatcher).GetStringAsync(path));
            string trips = await driver.GetStringAsync(path);
            Assert.Contains("\"id\":2", trips, StringComparison.Ordinal);
            Assert.DoesNotMatch("\"id\":3|987", trips);
        }

        using HttpResponseMessage refused = await driver.PostAsync("/trips/2/note", null);
        Assert.Equal(HttpStatusCode.Forbidden, refused.StatusCode);
        Assert.Contains(TripPolicy.Over, await refused.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.NotFound, (await driver.PostAsync("/trips/3/note", null)).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await driver.PostAsync("/trips/1/note", null)).StatusCode);
        Assert.Equal(1, Assert.Single(await app.NotedAsync()));
        Assert.Equal(HttpStatusCode.Unauthorized, (await app.ClientWith("sub=gone").GetAsync("/trips")).StatusCode);
    }

    public class ListTrips(TripDb db) : EndpointWithoutRequest<List<Trip>>
    {
        public override void Configure() => Get("/trips");

        public override async Task HandleAsync(CancellationToken ct) =>
            await Send.OkAsync(await db.Trips.ToListAsync(ct), ct);
    }

    public sealed class ListWithContext(TripDb db) : ListTrips(db)
    {
        public override void Configure()
        {
            Get("/generated");
            SerializerContext<TripJson>();
        }
    }

    public sealed class WriteNote(TripDb db) : EndpointWithoutRequest<int>
    {
        public override void Configure() => Post("/trips/{id}/note");

        public override async Task HandleAsync(CancellationToken ct) =>
            await Send.OkAsync(await db.WriteNoteAsync(Route<int>("id")), ct);
    }
}

[JsonSerializable(typeof(List<Trip>))]
public sealed partial class TripJson : JsonSerializerContext;

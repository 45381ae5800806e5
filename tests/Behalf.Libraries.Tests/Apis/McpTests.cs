using System.Reflection;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.Options;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;

namespace Behalf.Libraries.Tests.Apis;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class McpTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Without_glue_rows_are_scoped_but_a_hidden_field_is_written_and_a_refusal_says_nothing(bool strict)
    {
        await using TripApp app = await StartAsync(strict, withGlue: false);

        string trips = await CallAsync(app, Member.Driver, "trips");
        Assert.Contains("\"cost\":987.5", trips, StringComparison.Ordinal);
        Assert.DoesNotContain("\"id\":3", trips, StringComparison.Ordinal);
        Assert.Equal(!strict, (await CallAsync(app, Member.Driver, "costs")).Contains("987", StringComparison.Ordinal));
        Assert.Equal(
            "error: An error occurred invoking 'write_note'.", await CallAsync(app, Member.Driver, "write_note", 2));
        Assert.Empty(await app.NotedAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task With_glue_an_entity_keeps_its_hidden_fields_in_and_a_projection_still_needs_Strict(bool strict)
    {
        await using TripApp app = await StartAsync(strict, withGlue: true);

        foreach (string tool in new[] { "trips", "structured_trip" })
        {
            Assert.Contains("\"cost\":987.5", await CallAsync(app, Member.Dispatcher, tool), StringComparison.Ordinal);
            string trips = await CallAsync(app, Member.Driver, tool);
            Assert.Contains("\"id\":1", trips, StringComparison.Ordinal);
            Assert.DoesNotContain("987", trips, StringComparison.Ordinal);
        }

        string costs = await CallAsync(app, Member.Driver, "costs");
        Assert.Contains("\"id\":1", costs, StringComparison.Ordinal);
        Assert.Equal(!strict, costs.Contains("987", StringComparison.Ordinal));
    }

    [Fact]
    public async Task With_glue_a_refusal_has_its_reason()
    {
        await using TripApp app = await StartAsync(strict: true, withGlue: true);

        Assert.Equal($"error: {TripPolicy.Over}", await CallAsync(app, Member.Driver, "write_note", 2));
        Assert.Equal("error: Not found.", await CallAsync(app, Member.Driver, "write_note", 3));
        Assert.Equal("1", await CallAsync(app, Member.Driver, "write_note", 1));
        Assert.Equal(1, Assert.Single(await app.NotedAsync()));
    }

    [Fact]
    public async Task A_call_in_a_session_runs_as_the_caller_after_the_request_that_opened_it_has_ended()
    {
        await using var app = new TripApp();
        AddGlue(
            app.Builder.Services,
            app.Builder.Services.AddMcpServer().WithHttpTransport(http => http.Stateless = false));
        await app.StartAsync(web => web.MapMcp("/mcp").RequireActor());
        await using HttpClientTransport transport = TransportOf(app, Member.Driver);
        await using McpClient client = await McpClient.CreateAsync(transport);

        string trips = TextOf(await client.CallToolAsync("trips"));

        Assert.NotNull(client.SessionId);
        Assert.Contains("\"id\":2", trips, StringComparison.Ordinal);
        Assert.DoesNotMatch("\"id\":3|987", trips);
    }

    private static async Task<TripApp> StartAsync(bool strict, bool withGlue)
    {
        var app = new TripApp(strict);
        IMcpServerBuilder mcp = app.Builder.Services.AddMcpServer().WithHttpTransport();
        if (withGlue)
        {
            AddGlue(app.Builder.Services, mcp);
        }
        else
        {
            mcp.WithTools([typeof(TripTools)]);
        }

        await app.StartAsync(web => web.MapMcp("/mcp").RequireActor());
        return app;
    }

    private static void AddGlue(IServiceCollection services, IMcpServerBuilder mcp)
    {
        // begin-snippet: works-mcp-refusals
        mcp.WithRequestFilters(filters => filters.AddCallToolFilter(next => async (request, ct) =>
        {
            try
            {
                return await next(request, ct);
            }
            catch (AccessDeniedException refusal)
            {
                string text = refusal.IsHidden ? "Not found." : refusal.Reason ?? "Access denied.";
                return new CallToolResult { IsError = true, Content = [new TextContentBlock { Text = text }] };
            }
        }));
        // end-snippet

        // begin-snippet: works-mcp-fields
        MethodInfo[] methods = typeof(TripTools).GetMethods();
        foreach (MethodInfo tool in methods.Where(method => method.IsDefined(typeof(McpServerToolAttribute))))
        {
            services.AddSingleton(provider => McpServerTool.Create(tool, target: null, new()
            {
                Services = provider,
                SerializerOptions = new(provider.GetRequiredService<IOptions<JsonOptions>>().Value.SerializerOptions),
            }));
        }
        // end-snippet
    }

    private static HttpClientTransport TransportOf(TripApp app, Member member) => new(
        new() { Endpoint = new(app.Url, "/mcp"), TransportMode = HttpTransportMode.StreamableHttp },
        app.ClientOf(member));

    private static async Task<string> CallAsync(TripApp app, Member member, string tool, int? id = null)
    {
        await using HttpClientTransport transport = TransportOf(app, member);
        await using McpClient client = await McpClient.CreateAsync(transport);
        Dictionary<string, object?>? arguments = id is null ? null : new() { ["id"] = id };
        return TextOf(await client.CallToolAsync(tool, arguments));
    }

    /// <summary>All that the client is given: the text, and any structured content.</summary>
    private static string TextOf(CallToolResult result)
    {
        string text = string.Concat(result.Content.OfType<TextContentBlock>().Select(block => block.Text));
        return result.IsError == true ? $"error: {text}" : $"{text}{result.StructuredContent}";
    }

    public static class TripTools
    {
        [McpServerTool(Name = "trips")]
        public static Task<List<Trip>> TripsAsync(TripDb db) => db.Trips.ToListAsync();

        [McpServerTool(Name = "structured_trip", UseStructuredContent = true)]
        public static Task<Trip> FirstAsync(TripDb db) => db.Trips.SingleAsync(trip => trip.Id == 1);

        [McpServerTool(Name = "costs")]
        public static Task<List<DeliveryDto>> CostsAsync(TripDb db) =>
            db.Trips.Select(trip => new DeliveryDto(trip.Id, trip.Cost)).ToListAsync();

        [McpServerTool(Name = "write_note")]
        public static Task<int> WriteNoteAsync(int id, TripDb db) => db.WriteNoteAsync(id);
    }
}

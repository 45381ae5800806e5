using System.Reflection;
using GreenDonut;
using HotChocolate;
using HotChocolate.Execution.Configuration;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.Libraries.Tests.Apis;

[OnDatabases(TestDatabase.Sqlite)]
public sealed class HotChocolateTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Without_glue_rows_are_scoped_but_a_hidden_field_is_written_and_a_refusal_says_nothing(bool strict)
    {
        await using TripApp app = await StartAsync(strict, withGlue: false);

        Assert.Equal(
            """{"data":{"trips":[{"id":1,"cost":987.5},{"id":2,"cost":987.25}]}}""",
            await AskAsync(app, Member.Driver, "{ trips { id cost } }"));
        Assert.Equal(CostsFor(strict), await AskAsync(app, Member.Driver, "{ costs { cost } }"));
        string refusal = await AskAsync(app, Member.Driver, "mutation { writeNote(id: 2) }");
        Assert.Contains("Unexpected Execution Error", refusal, StringComparison.Ordinal);
        Assert.DoesNotContain(TripPolicy.Over, refusal, StringComparison.Ordinal);
        Assert.Empty(await app.NotedAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task With_glue_an_entity_keeps_its_hidden_fields_in_and_a_projection_still_needs_Strict(bool strict)
    {
        await using TripApp app = await StartAsync(strict, withGlue: true);

        Assert.Equal(
            """{"data":{"trips":[{"id":1,"alias":null},{"id":2,"alias":null}]}}""",
            await AskAsync(app, Member.Driver, "{ trips { id alias: cost } }"));
        Assert.Equal(
            """{"data":{"trip":{"cost":987.75,"toll":9873}}}""",
            await AskAsync(app, Member.Dispatcher, "{ trip(id: 3) { cost toll } }"));
        string required = await AskAsync(app, Member.Driver, "{ trip(id: 1) { toll } }");
        Assert.Contains("non-null", required, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain("987", required, StringComparison.Ordinal);
        Assert.Equal(CostsFor(strict), await AskAsync(app, Member.Driver, "{ costs { cost } }"));
    }

    [Fact]
    public async Task With_glue_a_refusal_has_its_code_and_its_reason()
    {
        await using TripApp app = await StartAsync(strict: true, withGlue: true);

        Assert.Matches(
            "\"The trip is over.\".*\"FORBIDDEN\"",
            await AskAsync(app, Member.Driver, "mutation { writeNote(id: 2) }"));
        string hidden = await AskAsync(app, Member.Driver, "mutation { writeNote(id: 3) }");
        Assert.Matches("\"Not found.\".*\"NOT_FOUND\"", hidden);
        Assert.Equal(hidden, await AskAsync(app, Member.Driver, "mutation { writeNote(id: 9) }"));
        await AskAsync(app, Member.Driver, "mutation { writeNote(id: 1) }");
        Assert.Equal(1, Assert.Single(await app.NotedAsync()));
    }

    [Fact]
    public async Task A_data_loader_runs_as_each_of_many_callers_at_once()
    {
        await using TripApp app = await StartAsync(strict: true, withGlue: true);

        await Task.WhenAll(Enumerable.Range(0, 20).Select(async call => Assert.Equal(
            call % 2 == 0 ? """{"data":{"a":{"id":1},"b":null}}""" : """{"data":{"a":{"id":1},"b":{"id":3}}}""",
            await AskAsync(
                app,
                call % 2 == 0 ? Member.Driver : Member.Dispatcher,
                "{ a: trip(id: 1) { id } b: trip(id: 3) { id } }"))));
    }

    private static string CostsFor(bool strict) => strict
        ? """{"data":{"costs":[{"cost":null},{"cost":null}]}}"""
        : """{"data":{"costs":[{"cost":987.5},{"cost":987.25}]}}""";

    private static async Task<TripApp> StartAsync(bool strict, bool withGlue)
    {
        var app = new TripApp(strict);
        IRequestExecutorBuilder graphQL = app.Builder.Services.AddGraphQLServer()
            .AddQueryType<Query>().AddMutationType<Mutation>().AddDataLoader<TripLoader>();
        if (withGlue)
        {
            AddGlue(app.Builder.Services, graphQL);
        }

        // MapGraphQL would also serve an IDE, which it can fetch from the vendor.
        await app.StartAsync(web => web.MapGraphQLHttp().RequireActor());
        return app;
    }

    private static void AddGlue(IServiceCollection services, IRequestExecutorBuilder graphQL)
    {
        // begin-snippet: works-graphql-refusals
        graphQL.AddErrorFilter(error => error.Exception is AccessDeniedException refusal
            ? ErrorBuilder.FromError(error)
                .SetMessage(refusal.IsHidden ? "Not found." : refusal.Reason ?? "Access denied.")
                .SetCode(refusal.IsHidden ? "NOT_FOUND" : "FORBIDDEN")
                .SetException(null)
                .Build()
            : error);
        // end-snippet

        // begin-snippet: works-graphql-fields
        services.AddSingleton(provider =>
        {
            using IServiceScope scope = provider.CreateScope();
            return scope.ServiceProvider.GetRequiredService<TripDb>().Model;
        });
        graphQL.UseField(next => context =>
        {
            bool isHidden = context.Selection.Field.Member is PropertyInfo property
                && context.Parent<object?>() is { } row
                && context.Service<IModel>().FindRuntimeEntityType(row.GetType()) is not null
                && !context.Service<IPolicies>().CanReadField(row, property.Name);
            return isHidden ? ValueTask.CompletedTask : next(context);
        });
        // end-snippet
    }

    private static async Task<string> AskAsync(TripApp app, Member member, string query)
    {
        using HttpResponseMessage response = await app.ClientOf(member).PostAsJsonAsync("/graphql", new { query });
        return await response.Content.ReadAsStringAsync();
    }

#pragma warning disable CA1822 // HotChocolate finds only instance methods.
    public sealed class Query
    {
        public Task<List<Trip>> GetTripsAsync(TripDb db) => db.Trips.OrderBy(trip => trip.Id).ToListAsync();

        public Task<Trip?> GetTripAsync(int id, TripLoader loader) => loader.LoadAsync(id);

        public Task<List<DeliveryDto>> GetCostsAsync(TripDb db) =>
            db.Trips.OrderBy(trip => trip.Id).Select(trip => new DeliveryDto(trip.Id, trip.Cost)).ToListAsync();
    }

    public sealed class Mutation
    {
        public Task<int> WriteNoteAsync(int id, TripDb db) => db.WriteNoteAsync(id);
    }
#pragma warning restore CA1822

    public sealed class TripLoader(IServiceScopeFactory scopes, IBatchScheduler scheduler, DataLoaderOptions options)
        : BatchDataLoader<int, Trip>(scheduler, options)
    {
        protected override async Task<IReadOnlyDictionary<int, Trip>> LoadBatchAsync(
            IReadOnlyList<int> keys, CancellationToken cancellationToken)
        {
            await using AsyncServiceScope scope = scopes.CreateAsyncScope();
            return await scope.ServiceProvider.GetRequiredService<TripDb>().Trips
                .Where(trip => keys.Contains(trip.Id)).ToDictionaryAsync(trip => trip.Id, cancellationToken);
        }
    }
}

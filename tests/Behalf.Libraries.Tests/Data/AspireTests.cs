using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Behalf.Libraries.Tests.Data;

/// <summary>
/// Aspire pools the context and turns retries on. No exporter is added, so its telemetry goes nowhere.
/// </summary>
[OnDatabases(TestDatabase.Postgres)]
public sealed class AspireTests
{
    [Fact]
    public async Task With_glue_its_pooled_context_follows_the_rules()
    {
        await using var app = new TripApp();
        WebApplicationBuilder builder = BuilderOf(app);
        // begin-snippet: works-aspire
        builder.AddNpgsqlDbContext<TripDb>("trips");
        builder.Services.ConfigureDbContext<TripDb>((services, options) => options.UseBehalf(services));
        // end-snippet
        await app.StartAsync();

        Assert.Equal(3, await app.AsAsync(Member.Dispatcher, db => db.Trips.CountAsync()));
        Assert.Equal(2, await app.AsAsync(Member.Driver, db => db.Trips.CountAsync()));
        await app.AsAsync(Member.Driver, db => db.WriteNoteAsync(1));
        await Assert.ThrowsAsync<AccessDeniedException>(() => app.AsAsync(Member.Driver, db => db.WriteNoteAsync(3)));
        Assert.Equal(1, Assert.Single(await app.NotedAsync()));
        HealthReport health = await app.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
        Assert.Equal(HealthStatus.Healthy, Assert.Single(health.Entries).Value.Status);
    }

    [Fact]
    public async Task Without_glue_a_strict_app_does_not_start()
    {
        await using var app = new TripApp();
        BuilderOf(app).AddNpgsqlDbContext<TripDb>("trips");

        PolicyException problem = await Assert.ThrowsAsync<PolicyException>(() => app.StartAsync());

        Assert.Contains("UseBehalf", problem.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Without_glue_any_other_app_has_no_rules()
    {
        await using var app = new TripApp(strict: false);
        BuilderOf(app).AddNpgsqlDbContext<TripDb>("trips");
        await app.StartAsync();

        Assert.Equal(3, await app.AsAsync(Member.Driver, db => db.Trips.CountAsync()));
    }

    private static WebApplicationBuilder BuilderOf(TripApp app)
    {
        app.Builder.Configuration["ConnectionStrings:trips"] = app.ConnectionString;
        return app.Builder;
    }
}

using FluentValidation;

namespace Behalf.Manual.Web.Tests.Validators;

public sealed class ValidatorTests : RecipeTest<AppDb>
{
    protected override object[] Seed =>
    [
        new Trip { Id = 1, Owner = "writer", Name = "Alps", Start = new(2030, 5, 1), End = new(2030, 5, 9) },
        new Trip { Id = 2, Owner = "writer", Name = "" },
    ];

    [Fact]
    public async Task An_error_stands_beside_its_field_and_nothing_is_saved()
    {
        Answer form = await Writer.SubmitAsync(await Writer.OpenAsync("/trips/1/edit"), ("End", "2030-04-01"));

        Assert.Equal(["End after you start."], form.Is(UnprocessableEntity).Texts("#End-error"));
        Assert.Equal("2030-04-01", form.Input("End")!.Value);
        Assert.Contains(new DateOnly(2030, 5, 9), Stored(db => db.Trips.Select(trip => trip.End)));
    }

    [Fact]
    public async Task A_patch_is_validated_with_the_stored_values()
    {
        Answer answer = await Writer.SendAsync(HttpMethod.Patch, "/trips/1", new { start = "2030-06-01" });
        Assert.Contains("\"end\":[\"End after you start.\"]", answer.Is(UnprocessableEntity).Body);

        (await Writer.SendAsync(HttpMethod.Patch, "/trips/1", new { start = "2030-05-02" })).Is(NoContent);
    }

    [Fact]
    public async Task A_validators_query_sees_the_users_own_rows()
    {
        var trip = new { name = "Alps", start = "2031-01-01", end = "2031-01-02" };

        Answer answer = await Writer.SendAsync(HttpMethod.Post, "/trips", trip);
        Assert.Contains("You have a trip of that name.", answer.Is(UnprocessableEntity).Body);
        (await Stranger.SendAsync(HttpMethod.Post, "/trips", trip)).Is(Created);
    }

    [Fact]
    public async Task An_invalid_row_can_be_deleted() =>
        (await Writer.SendAsync(HttpMethod.Delete, "/trips/2")).Is(NoContent);

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf)
    {
        behalf.AddPolicy<TripPolicy>();

        // begin-snippet: fluent-validation-services
        builder.Services.AddScoped<IValidator<Trip>, TripValidator>();
        // end-snippet
    }
}

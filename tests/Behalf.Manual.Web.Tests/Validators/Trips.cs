using FluentValidation;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.Validators;

// begin-snippet: fluent-validation-model
public sealed class Trip
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";
    public string Name { get; set; } = "";
    public DateOnly Start { get; set; }
    public DateOnly End { get; set; }
}

public sealed class TripPolicy : Policy<Member, Trip>
{
    public TripPolicy()
    {
        Allow(Access.All, (me, trip) => trip.Owner == me.Key.User);
        StampOnCreate(trip => trip.Owner, me => me.Key.User);
    }
}

public sealed class TripValidator : AbstractValidator<Trip>
{
    public TripValidator(AppDb db)
    {
        RuleFor(trip => trip.End).GreaterThanOrEqualTo(trip => trip.Start).WithMessage("End after you start.");
        RuleFor(trip => trip.Name)
            .NotEmpty()
            .MustAsync((trip, name, ct) => db.Trips.AllAsync(other => other.Id == trip.Id || other.Name != name, ct))
            .WithMessage("You have a trip of that name.");
    }
}
// end-snippet

// begin-snippet: fluent-validation-controller
[Route("trips")]
public sealed class TripsController(AppDb db, IValidator<Trip> validator)
    : ResourceController<Trip, int>(db), IDeclares<TripsController>
{
    public static void Declare(ControllerPlan<TripsController> plan) =>
        plan.Resource<Trip>().Permit(trip => trip.Name, trip => trip.Start, trip => trip.End);

    protected override async Task ValidateAsync(ResourceChange<Trip> change)
    {
        await base.ValidateAsync(change);

        // A delete comes here too. After an error, such as a malformed date, the row lacks some of what was sent.
        if (change.Access == Access.Delete || ModelState.ErrorCount > 0)
        {
            return;
        }

        var result = await validator.ValidateAsync(change.Row, HttpContext.RequestAborted);
        result.Errors.ForEach(error => ModelState.AddModelError(error.PropertyName, error.ErrorMessage));
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: fluent-validation-sets
    public DbSet<Trip> Trips => Set<Trip>();
    // end-snippet
}

using static Behalf.Agreement.Tests.Generated.Atoms;
using static Behalf.Agreement.Tests.Generated.Passes;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The tests of passes, of the impersonator, and of the lists that an actor has.</summary>
internal static class ActorAtoms
{
    public static readonly Clause[] OfPass =
    [
        OfPasses(r => Plain.IsHeld, (held, _) => held.HasPlain),
        OfPasses(r => Number.IsHeld, (held, _) => held.NumberValue is not null),
        OfPasses(r => Link.IsHeld, (held, _) => held.HeldLink is not null),
    ];

    /// <summary>Nothing equals the value of a pass that is not held. Any other test of it goes against the actor.</summary>
    public static readonly Clause[] OfPassValue =
    [
        OfPasses(r => r.Size == Number.Value, (held, r) => held.NumberValue is { } number && r.Size == number),
        OfPasses(r => Number.Value != r.Rank, (held, r) => !(held.NumberValue is { } number && r.Rank == number)),
        OfPasses(r => r.Title == Link.Value, (held, r) => r.TextIs("Title", held.HeldLink)),
        OfPasses(r => r.Title != Link.Value, (held, r) => !r.TextIs("Title", held.HeldLink)),
        OfPasses(r => Number.Value == 0, (held, _) => held.NumberValue == 0),
        OfPasses(r => Numbers.Value!.Contains(r.Size), (held, r) => held.NumbersValue?.Any(n => n == r.Size) == true),
        OfPasses(r => r.Size >= Number.Value, (held, r) => held.NumberValue is { } number ? r.Size >= number : null),
        OfPasses(r => r.Rank == Number.Value + 1, (held, r) => held.NumberValue is { } n ? r.Rank == n + 1 : null),
        OfPasses(
            r => r.Title!.StartsWith(Link.Value!),
            (held, r) => held.HeldLink is { } link ? r.TitleStartsWith(link) : null),
        OfPasses(
            r => Numbers.Value!.Any(n => r.Size > n),
            (held, r) => held.NumbersValue is [_, ..] numbers ? numbers.Any(n => r.Size > n) : null),
    ];

    public static readonly Clause[] OfImpersonator =
    [
        OfActor<Row>((me, r) => me.Key.Impersonator == null, (me, _) => me.Impersonator is null),
        OfActor<Row>((me, r) => me.Key.Impersonator != null, (me, _) => me.Impersonator is not null),
        OfActor<Row>((me, r) => r.Title == me.Key.Impersonator, (me, r) => r.TextIs("Title", me.Impersonator)),
    ];

#pragma warning disable CA1310 // A rule compares as the database does, and has no overload for that.

    /// <summary>No row's value equals a null in an item, as it equals no null member of the actor.</summary>
    public static readonly Clause[] OfList =
    [
        OfActor<Row>((me, r) => me.Prefixes.Any(p => r.Title!.StartsWith(p!)), (me, r) => me.Prefixes.Any(r.TitleStartsWith)),
        OfActor<Row>((me, r) => me.Prefixes.All(p => r.Title!.StartsWith(p!)), (me, r) => me.Prefixes.All(r.TitleStartsWith)),
        OfActor<Row>(
            (me, r) => me.Permits.Any(p => p.Rank == null || p.Rank == r.Rank),
            (me, r) => me.Permits.Any(p => p.Rank is null || p.Rank == r.Rank)),
        OfActor<Row>(
            (me, r) => me.Permits.Any(p => (p.Rank == null || p.Rank == r.Rank) && r.Size <= p.Limit),
            (me, r) => me.Permits.Any(p => (p.Rank is null || p.Rank == r.Rank) && r.Size <= p.Limit)),
        OfActor<Row>(
            (me, r) => me.Permits.Any(p => p.Title == r.Title && p.Limit != r.Size),
            (me, r) => me.Permits.Any(p => r.TextIs("Title", p.Title) && p.Limit != r.Size)),
        OfActor<Row>(
            (me, r) => me.Permits.All(p => p.Rank != r.OwnerId),
            (me, r) => me.Permits.All(p => p.Rank is null || p.Rank != r.OwnerId)),
        OfActor<Row>(
            (me, r) => me.Permits.Where(p => p.Limit > 0).Any(p => r.Rank > p.Rank || r.OwnerId == me.Id),
            (me, r) => me.Permits.Any(p => p.Limit > 0 && (r.Rank > p.Rank || r.OwnerId == me.Id))),
        OfActor<Row>(
            (me, r) => me.Permits.Any(p => p.Stage == r.Stage && r.Price <= p.Limit * 30m),
            (me, r) => me.Permits.Any(p => p.Stage == r.Stage && r.Price <= p.Limit * 30m)),
        OfActor<Row>(
            (me, r) => me.Permits.All(p => p.Sizes.Contains(r.Size) || p.Rank == r.Rank),
            (me, r) => me.Permits.All(p => p.Sizes.Any(size => size == r.Size) || (p.Rank is not null && p.Rank == r.Rank))),
    ];

#pragma warning restore CA1310
}

using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The tests of one row's own values, each with its meaning written out.</summary>
internal static class Atoms
{
    public static readonly Clause IsBoss = OfActor<Row>((me, r) => me.IsBoss, (me, _) => me.IsBoss);

    public static readonly Clause[] WithActor =
    [
        IsBoss,
        OfActor<Row>((me, r) => IsLoner(me), (me, _) => me.Team is null),
        OfActor<Row>((me, r) => r.OwnerId == me.Id, (me, r) => r.OwnerId == me.Id),
        OfActor<Row>((me, r) => r.OwnerId != me.Id, (me, r) => r.OwnerId != me.Id),
        OfActor<Row>((me, r) => r.CreatedBy == me.Id, (me, r) => r.Int("CreatedBy") == me.Id),
        OfActor<Row>((me, r) => r.UpdatedBy != me.Id, (me, r) => r.Int("UpdatedBy") != me.Id),
        OfActor<Row>((me, r) => r.Rank == me.Team, (me, r) => me.Team != null && r.Rank == me.Team),
        OfActor<Row>((me, r) => r.Rank != me.Team, (me, r) => me.Team == null || r.Rank != me.Team),
        OfActor<Row>((me, r) => r.Size >= me.Team, (me, r) => r.Size >= me.Team),
        OfActor<Row>((me, r) => (r.OwnerId ?? me.Team) == 1, (me, r) => (r.OwnerId ?? me.Team) == 1),
        OfActor<Row>((me, r) => r.Title == me.Word, (me, r) => r.TextIs("Title", me.Word)),
        OfActor<Row>(
            (me, r) => EF.Property<int?>(r, "Tenant") == me.Team,
            (me, r) => me.Team != null && r.Int("Tenant") == me.Team),
        OfActor<Row>((me, r) => me.Teams.Contains(r.Size), (me, r) => r.Size is { } size && me.Teams.Contains(size)),
        OfActor<Row>(
            (me, r) => me.Seats.Any(seat => seat.Leads && seat.Team == r.Rank),
            (me, r) => me.Seats.Any(seat => seat.Leads && seat.Team == r.Rank)),
    ];

    private static readonly Clause[] OfAnyRow =
    [
        OfRow<Row>(r => r.Flag == true, r => r.Flag == true),
        OfRow<Row>(r => r.Flag != true, r => r.Flag != true),
        OfRow<Row>(r => r.Flag ?? true, r => r.Flag ?? true),
        OfRow<Row>(r => r.Rank > 1, r => r.Rank > 1),
        OfRow<Row>(r => r.Rank != 2, r => r.Rank != 2),
        OfRow<Row>(r => r.Rank == null, r => r.Rank == null),
        OfRow<Row>(r => r.Rank == r.OwnerId, r => r.Rank == r.OwnerId),
        OfRow<Row>(r => r.Rank + r.Size > 2, r => r.Rank + r.Size > 2),
        OfRow<Row>(r => r.Size < 2, r => r.Size < 2),
        OfRow<Row>(r => r.Size != 1, r => r.Size != 1),
        OfRow<Row>(r => r.Stage == Stage.Live, r => r.Stage == Stage.Live),
        OfRow<Row>(r => r.Stage != Stage.Draft, r => r.Stage != Stage.Draft),
        OfRow<Row>(r => r.Price > 50m, r => r.Price > 50m),
        OfRow<Row>(r => r.Title == "abc", r => r.TextIs("Title", "abc")),
        OfRow<Row>(r => r.Title != "abc", r => !r.TextIs("Title", "abc")),
        OfRow<Row>(r => r.Title!.StartsWith("ab"), r => r.TextIs("Title", "abc")),
        OfRow<Row>(r => string.IsNullOrEmpty(r.Title), r => r.Title is null),
    ];

    private static readonly Clause[] OfAddress =
    [
        OfRow<Doc>(d => d.Address!.City == "abc", d => d.TextIs("Address.City", "abc")),
        OfRow<Doc>(d => d.Address!.City != "x", d => !d.TextIs("Address.City", "x")),
        OfRow<Doc>(d => d.Address!.Zone > 1, d => d.Int("Address.Zone") > 1),
    ];

    private static readonly Clause[] OfLines =
    [
        OfRow<Doc>(d => d.Lines.Any(line => line.Amount > 1), d => d.Amounts.Any(amount => amount > 1)),
        OfRow<Doc>(d => d.Lines.All(line => line.Amount < 3), d => d.Amounts.All(amount => amount < 3)),
        OfRow<Doc>(d => d.Lines.Count > 1, d => d.Amounts.Length > 1),
        OfRow<Doc>(d => d.Lines.Sum(line => line.Amount) > 2, d => d.Amounts.Sum() > 2),
    ];

    private static readonly Clause[] OfSecretDoc =
    [
        OfRow<SecretDoc>(d => d.Level > 1, d => d.Int("Level") > 1),
        OfRow<SecretDoc>(d => d.Level != 1, d => d.Int("Level") != 1),
    ];

    public static Clause WithoutActor(Dice dice, Type type, Mapping mapping)
    {
        bool isDoc = Kind.Of(type) == Kind.Doc;
        if (type == typeof(SecretDoc) && dice.Chance(40))
        {
            return dice.Pick(OfSecretDoc);
        }

        if (isDoc && mapping.Address != Embedding.None && dice.Chance(25))
        {
            return Embedded(dice.Pick(OfAddress), mapping.Address);
        }

        if (isDoc && CanSearch(mapping.Lines) && dice.Chance(25))
        {
            return Embedded(dice.Pick(OfLines), mapping.Lines);
        }

        return dice.Pick(OfAnyRow);
    }

    public static Clause OfColumns(Dice dice) => dice.Pick(dice.Chance(60) ? WithActor : OfAnyRow);

    /// <summary>A DeletedWhen, with a value that makes it true.</summary>
    public static RulePlan SoftDelete(Dice dice, Type type, Mapping mapping)
    {
        bool hasAddress = Kind.Of(type) == Kind.Doc && mapping.Address != Embedding.None;
        (Clause test, string field, object? mark) = dice.Between(0, hasAddress ? 7 : 5) switch
        {
            0 or 1 => (OfRow<Row>(r => r.Flag == true, r => r.Flag == true), "Flag", true),
            2 => (OfRow<Row>(r => r.Stage == Stage.Live, r => r.Stage == Stage.Live), "Stage", Stage.Live),
            3 => (OfRow<Row>(r => r.Rank == null, r => r.Rank == null), "Rank", null),
            4 => (OfRow<Row>(r => r.Price > 50m, r => r.Price > 50m), "Price", 99.996m),
            5 => (OfRow<Row>(r => r.Title!.StartsWith("ab"), r => r.TitleStartsWith("ab")), "Title", "abc"),
            _ => (Embedded(OfAddress[2], mapping.Address), "Address.Zone", (object?)3),
        };
        return new(Verb.DeletedWhen, test) { Field = field, Mark = mark };
    }

    public static Clause OfActor<TRow>(Expression<Func<Member, TRow, bool>> test, Func<Member, Place, bool> holds) => new(
        row => new ReplacingExpressionVisitor(test.Parameters, [Clause.Me, row]).Visit(test.Body),
        (who, place, against) => who.Me is null ? against : holds(who.Me, place));

    /// <summary>A meaning of null goes against the actor.</summary>
    public static Clause OfPasses(Expression<Func<Row, bool>> test, Func<Passes, Place, bool?> holds) => new(
        row => ReplacingExpressionVisitor.Replace(test.Parameters[0], row, test.Body),
        (who, place, against) => holds(who.Passes, place) ?? against);

    // On MariaDB, Behalf refuses a rule that searches a JSON array.
    private static bool CanSearch(Embedding lines) => DatabaseTestFramework.CurrentDatabase == TestDatabase.MariaDb
        ? lines == Embedding.OwnedTable
        : lines != Embedding.None;

    // Owned members are entities, and so count as the row's children.
    private static Clause Embedded(Clause clause, Embedding embedding) =>
        clause with { GoesDown = embedding is Embedding.Owned or Embedding.OwnedTable or Embedding.OwnedJson };

    private static bool IsLoner(Member member) => member.Team is null;

    private static Clause OfRow<TRow>(Expression<Func<TRow, bool>> test, Func<Place, bool> holds) => new(
        row => ReplacingExpressionVisitor.Replace(test.Parameters[0], row, test.Body),
        (_, place, _) => holds(place));
}

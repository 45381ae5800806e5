using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>The tests that compare a row as it is stored with the row as it will be.</summary>
internal static class ChangeAtoms
{
    private static readonly Clause[] OfAnyRow =
    [
        Of<Row>((was, now) => now.Size >= was.Size, (was, now) => now.Size >= was.Size),
        Of<Row>((was, now) => IsNear(was.Size, now.Size), (was, now) => now.Size - was.Size is >= -1 and <= 1),
        Of<Row>((was, now) => !(now.Rank < was.Rank), (was, now) => !(now.Rank < was.Rank)),
        Of<Row>((was, now) => now.Price <= was.Price, (was, now) => now.Price <= was.Price),
        Of<Row>((was, now) => was.Flag != true || now.Flag == true, (was, now) => was.Flag != true || now.Flag == true),
        Of<Row>(
            (was, now) => now.Stage == was.Stage || now.Stage == was.Stage + 1,
            (was, now) => (int?)now.Stage - (int?)was.Stage is 0 or 1),
        Of<Row>((was, now) => now.OwnerId == was.OwnerId, Keeps("OwnerId")),
        Of<Row>((was, now) => now.Title == was.Title, Keeps("Title")),
        Of<Row>((was, now) => EF.Property<int?>(now, "Tenant") == EF.Property<int?>(was, "Tenant"), Keeps("Tenant")),
    ];

    private static readonly Clause[] OfAddress =
    [
        Of<Doc>((was, now) => now.Address == was.Address, Keeps("Address.City", "Address.Zone")),
        Of<Doc>(
            (was, now) => was.Address == null || now.Address != null,
            (was, now) => was.Int("Address.Zone") is null || now.Int("Address.Zone") is not null),
        Of<Doc>(
            (was, now) => !(now.Address!.Zone < was.Address!.Zone),
            (was, now) => !(now.Int("Address.Zone") < was.Int("Address.Zone"))),
    ];

    private static readonly Clause OfLines = Of<Doc>((was, now) => now.Lines == was.Lines, Keeps("Lines"));

    public static Clause Roll(Dice dice, Type type, Mapping mapping)
    {
        bool isDoc = Kind.Of(type) == Kind.Doc;
        if (isDoc && mapping.Address != Embedding.None && dice.Chance(35))
        {
            return dice.Pick(OfAddress);
        }

        return isDoc && mapping.Lines != Embedding.None && dice.Chance(30) ? OfLines : dice.Pick(OfAnyRow);
    }

    private static bool IsNear(int one, int other) => Math.Abs(one - other) <= 1;

    private static Func<Place, Place, bool> Keeps(params string[] fields) =>
        (was, now) => fields.All(field => Fields.Same(was.Row![field], now.Row![field]));

    private static Clause Of<TRow>(Expression<Func<TRow, TRow, bool>> test, Func<Place, Place, bool> holds) => new(
        row => new ReplacingExpressionVisitor(test.Parameters, [Clause.Was, row]).Visit(test.Body),
        (_, place, _) => holds(place.Was!, place));
}

using System.Linq.Expressions;
using Behalf.Conditions;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>A <c>CanReadField</c> that is known to hold.</summary>
/// <param name="Way">The members that lead to the row that it asked about, each followed by a dot.</param>
/// <param name="Field">The field that it named.</param>
/// <param name="Filters">Whether the rows that fail it are left out of the query altogether.</param>
internal sealed record Proof(string Way, string Field, bool Filters = false)
{
    /// <summary>What follows from a test's having this outcome, each with the parameter where its way starts.</summary>
    public static IEnumerable<(Expression Start, Proof Proof)> From(Expression test, bool outcome) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.And, Method: null } both when outcome =>
            From(both.Left, true).Concat(From(both.Right, true)),
        BinaryExpression { NodeType: ExpressionType.OrElse or ExpressionType.Or, Method: null } either when !outcome =>
            From(either.Left, false).Concat(From(either.Right, false)),
        UnaryExpression { NodeType: ExpressionType.Not, Method: null } negation => From(negation.Operand, !outcome),
        _ when outcome && FieldMarker.At(test) is var (row, field) => [About(row, field)],
        _ => [],
    };

    public static (Expression Start, Proof Proof) About(Expression row, string field)
    {
        string way = "";
        for (row = row.WithoutCasts(); Paths.StepAt(row) is var (owner, name); row = owner)
        {
            way = $"{name}.{way}";
        }

        return (row, new(way, field));
    }

    /// <summary>The same proof as seen from a member on its way, or null if its way goes elsewhere.</summary>
    public Proof? After(string member) =>
        Way.StartsWith($"{member}.", StringComparison.Ordinal) ? this with { Way = Way[(member.Length + 1)..] } : null;

    /// <summary>The shape where its way starts, with this proof added.</summary>
    public Shape AddTo(Shape shape) => shape switch
    {
        Shape.Row { BlurredBy: null, IsEmbedded: false } row => row with { Proofs = row.Proofs.Add(this) },
        Shape.Carrier carrier => carrier with { Value = AddTo(carrier.Value) },
        Shape.Either either => new Shape.Either([.. either.Options.Select(AddTo)]),
        Shape.Built built => new Shape.Built([.. built.Members.Select(member =>
            (member.Name, member.Name is { } name && After(name) is { } rest
                ? rest.AddTo(member.Value)
                : member.Value))]),
        _ => shape,
    };
}

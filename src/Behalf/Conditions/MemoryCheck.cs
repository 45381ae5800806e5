using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>True, false, or null where only the database can tell. An anonymous visitor is a null actor.</summary>
internal delegate bool? RowCheck(IActor? actor, object row);

/// <summary>Compiles a condition to a <see cref="RowCheck"/>. This class knows nothing of the row; a subclass says what memory holds of it.</summary>
internal class MemoryCheck
{
    protected ParameterExpression Actor { get; } = Parameter(typeof(IActor));

    protected ParameterExpression Row { get; } = Parameter(typeof(object));

    public RowCheck Compile(Condition condition) => Lambda<RowCheck>(
        Condition(
            Build(condition, unknown: false),
            Constant(true, typeof(bool?)),
            Condition(Build(condition, unknown: true), Default(typeof(bool?)), Constant(false, typeof(bool?)))),
        Actor,
        Row).Compile();

    /// <summary>A part of a rule, rewritten to read from <see cref="Row"/>, or null if memory does not hold what it reads.</summary>
    protected virtual Expression? Bind(Expression part) => null;

    protected virtual Expression Test(Expression test, bool unknown) => Bind(test) is { } bound ? NullSafe.IsTrue(bound, Actor) : Constant(unknown);

    protected virtual Expression Follow(Condition.Follows follows, bool unknown) => Constant(unknown);

    /// <summary>The condition in two values, with <paramref name="unknown"/> taken for whatever memory cannot tell.</summary>
    private Expression Build(Condition condition, bool unknown) => condition switch
    {
        Condition.Fixed outcome => Constant(outcome.Holds),
        Condition.Both both => AndAlso(Build(both.Left, unknown), Build(both.Right, unknown)),
        Condition.Either either => OrElse(Build(either.Left, unknown), Build(either.Right, unknown)),
        Condition.Not negation => Not(Build(negation.Operand, !unknown)),
        Condition.Gate gate => Not(NullSafe.IsNull(gate.Value.For(Actor))),
        Condition.RowTest test => Test(test.Test, unknown),
        Condition.Follows follows => Follow(follows, unknown),
        Condition.Some some when Bind(some.Source) is { } source => Call(
            typeof(Enumerable),
            nameof(Enumerable.Any),
            [some.Item.Type],
            Coalesce(NullSafe.Lift(source, Actor).To(typeof(IEnumerable<>).MakeGenericType(some.Item.Type)), NewArrayInit(some.Item.Type)),
            Lambda(Build(some.Where, unknown), some.Item)),
        _ => Constant(unknown),
    };
}

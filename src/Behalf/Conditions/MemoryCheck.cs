using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Compiles a condition to a check in three values: true, false, or null where a relation decides.</summary>
internal sealed class MemoryCheck(RelationMap relations)
{
    private readonly ParameterExpression _actor = Parameter(typeof(IActor));

    public Func<IActor?, object, bool?> Compile(Condition condition, ParameterExpression row)
    {
        ParameterExpression untyped = Parameter(typeof(object));
        Expression answer = Condition(
            Build(condition, unknown: false),
            Constant(true, typeof(bool?)),
            Condition(Build(condition, unknown: true), Default(typeof(bool?)), Constant(false, typeof(bool?))));
        return Lambda<Func<IActor?, object, bool?>>(Block([row], Assign(row, untyped.To(row.Type)), answer), _actor, untyped).Compile();
    }

    private Expression Build(Condition condition, bool unknown) => condition switch
    {
        Condition.Both both => AndAlso(Build(both.Left, unknown), Build(both.Right, unknown)),
        Condition.Either either => OrElse(Build(either.Left, unknown), Build(either.Right, unknown)),
        Condition.Not negation => Not(Build(negation.Operand, !unknown)),
        Condition.Gate gate => ReferenceNotEqual(gate.Value.For(_actor).To(typeof(object)), Constant(null)),
        Condition.RowTest test when !NeedsDatabase(test.Test) => NullSafe.IsTrue(test.Test, _actor),
        Condition.Some some when !NeedsDatabase(some.Source) => Call(
            typeof(Enumerable),
            nameof(Enumerable.Any),
            [some.Item.Type],
            Coalesce(NullSafe.Lift(some.Source, _actor).To(typeof(IEnumerable<>).MakeGenericType(some.Item.Type)), NewArrayInit(some.Item.Type)),
            Lambda(Build(some.Where, unknown), some.Item)),
        _ => Constant(unknown),
    };

    private bool NeedsDatabase(Expression test) => test.Nodes().Exists(node =>
        RuleParser.IsDatabaseOnly(node) || (node is MemberExpression { Expression: not null } member && relations.IsRelation(member)));
}

using System.Linq.Expressions;
using Behalf.Conditions;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>When, in a save, the database shows a test what it is meant to see.</summary>
internal enum Moment
{
    BeforeWrite,
    AfterWrite,

    /// <summary>It reads both what must be seen as stored, and what must be seen as it will be.</summary>
    Never,
}

/// <summary>
/// A rule taken apart at its and, or and not. Tables and parents are seen as before a save, and the row's own children
/// as after it, so no one query can judge a rule that reads both.
/// </summary>
internal sealed class RuleParts
{
    private readonly MappedRule _rule;
    private readonly List<(Condition Condition, Moment Moment)> _parts = [];
    private readonly Func<bool?[], bool?> _combine;

    public RuleParts(MappedRule rule)
    {
        _rule = rule;
        _combine = Split(rule.Condition);
    }

    public IReadOnlyList<(Condition Condition, Moment Moment)> All => _parts;

    /// <summary>The rule's outcome, given those of its parts in order. Null is unknown.</summary>
    public bool? Combine(bool?[] outcomes) => _combine(outcomes);

    private static IEnumerable<Expression> ReadsOf(Condition condition) => condition switch
    {
        Condition.Both both => [.. ReadsOf(both.Left), .. ReadsOf(both.Right)],
        Condition.Either either => [.. ReadsOf(either.Left), .. ReadsOf(either.Right)],
        Condition.Not negation => ReadsOf(negation.Operand),
        Condition.Some some => [some.Source, .. ReadsOf(some.Where)],
        Condition.SomeListed listed => ReadsOf(listed.Where),
        Condition.RowTest row => [row.Test],
        _ => [],
    };

    private Func<bool?[], bool?> Split(Condition condition)
    {
        Moment moment = MomentOf(condition);
        switch (moment == Moment.Never ? condition : null)
        {
            case Condition.Both both:
                return Join(Split(both.Left), Split(both.Right), (left, right) => left & right);

            case Condition.Either either:
                return Join(Split(either.Left), Split(either.Right), (left, right) => left | right);

            case Condition.Not negation:
                Func<bool?[], bool?> operand = Split(negation.Operand);
                return outcomes => !operand(outcomes);

            default:
                int place = _parts.Count;
                _parts.Add((condition, moment));
                return outcomes => outcomes[place];
        }

        static Func<bool?[], bool?> Join(
            Func<bool?[], bool?> left, Func<bool?[], bool?> right, Func<bool?, bool?, bool?> join) =>
            outcomes => join(left(outcomes), right(outcomes));
    }

    private Moment MomentOf(Condition condition)
    {
        LambdaExpression reads =
            Expression.Lambda(Expression.Block(ReadsOf(condition)), _rule.Declared.Test.Parameters);
        return new RuleRoutes(_rule.Type.Entity, reads, followed: null) switch
        {
            { ReadsOwnChildren: false } => Moment.BeforeWrite,
            { Tables: [], Parents: [] } => Moment.AfterWrite,
            _ => Moment.Never,
        };
    }
}

using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Combines a type's rules into one predicate, as <see cref="RuleSet{TRule}"/> combines their outcomes.
/// </summary>
/// <param name="scope">The query.</param>
/// <param name="joins">Where the rules may join their parents. Without it, they use subqueries.</param>
internal sealed class AccessSql(QueryScope scope, RuleJoins? joins)
{
    /// <summary>A row, and those of its keys that the query has shown to name a readable parent.</summary>
    public (Expression Row, IForeignKey[] Keys)? ReadableParents { get; init; }

    public Expression Allows(IEntityType entity, Expression row, Access[] parts) =>
        UnlessSystem(entity, () => RulesAllow(entity, row, parts));

    /// <summary>
    /// Holds where a bulk update may set these fields of a readable row, given that no rule reads their new values.
    /// With no field, it holds where the actor may update anything of the row.
    /// </summary>
    public Expression AllowsUpdateOf(IEntityType entity, Expression row, string[] fields)
    {
        Expression OnType(ProtectedType type, Expression typed)
        {
            IEnumerable<Expression> GrantsOf(string field) =>
                type.Rules.FieldGrants.Where(rule => rule.Declared.Names(field)).Select(rule => Holds(rule, typed));

            if (fields.Length == 0)
            {
                return All(
                    Demands(
                        type, typed, Access.Update, Any(type.Rules.FieldGrants.Select(rule => Holds(rule, typed)))));
            }

            Expression granted = All(fields.Select(field => Any(GrantsOf(field))));
            IEnumerable<Expression> ofChange =
                type.ChangeRules.Select(rule => rule.CanBeSql ? Holds(rule.WhereUnchanged, typed) : Constant(false));
            return All([.. Demands(type, typed, Access.Update, granted), .. ofChange]);
        }

        return UnlessSystem(entity, () => ByType(entity, row, OnType));
    }

    public Expression FieldAllows(IEntityType entity, Expression row, RuleKind kind, string field)
    {
        Expression OnType(ProtectedType type, Expression typed) =>
            All(type.Rules.OnField(kind, field).Select(rule => Holds(rule, typed)));

        return UnlessSystem(entity, () => ByType(entity, row, OnType));
    }

    /// <summary>The test of one rule, or of a part. For a Deny it is never NULL, so that it can be negated.</summary>
    public Expression Holds(MappedRule rule, Expression row, int? part = null)
    {
        var relations = new RelationSql(new MemberResolver(rule.Type.Entity, row), joins);
        if (rule is { Condition: Condition.Follows follows, Parent: { } parent })
        {
            return relations.Exists(row, parent, found => RulesAllow(parent.Entity, found, follows.Access.WithRead));
        }

        var declared = new MemberResolver(rule.Type.Entity, rule.Row);
        var conditions = new ConditionSql(scope, declared, new RowBinding(rule.Row, row), relations);
        Condition condition = part is { } place ? rule.Parts.All[place].Condition : rule.Condition;
        return conditions.Build(condition, negated: rule.Kind == RuleKind.Deny);
    }

    private static Expression All(IEnumerable<Expression> tests) =>
        tests.Aggregate((Expression)Constant(true), AndAlso);

    private static Expression Any(IEnumerable<Expression> tests) =>
        tests.Aggregate((Expression)Constant(false), OrElse);

    private static Expression IsExactly(IEntityType type, IEntityType queried, Expression row)
    {
        Expression isOfType = type == queried ? Constant(true) : TypeIs(row, type.ClrType);
        return All([isOfType, .. type.GetDirectlyDerivedTypes().Select(below => NullLogic.IsNotA(below, row))]);
    }

    private Expression UnlessSystem(IEntityType entity, Func<Expression> test) =>
        scope.Rules.Guards(entity) ? OrElse(scope.Parameters.IsSystem(entity.ClrType), test()) : Constant(true);

    private Expression RulesAllow(IEntityType entity, Expression row, Access[] parts) =>
        ByType(entity, row, (type, typed) => Meets(Clause.Fewest(Clause.Of(type, parts)), typed));

    /// <summary>Every Require holds, no Deny holds, and some Allow holds.</summary>
    private List<Expression> Demands(ProtectedType type, Expression row, Access part, Expression orGranted) =>
        [Meets(Clause.DemandsOf(type, part), row), OrElse(orGranted, Meets([Clause.GrantsOf(type, part)], row))];

    private Expression Meets(IEnumerable<Clause> clauses, Expression row)
    {
        Expression Favours(MappedRule rule) => rule.OutcomeAgainstActor ? Not(Holds(rule, row)) : Holds(rule, row);

        return All(clauses
            .Where(clause => !clause.Rules.Any(rule => IsKnownToHold(rule, row)))
            .Select(clause => Any(clause.Rules.Select(Favours))));
    }

    private bool IsKnownToHold(MappedRule rule, Expression row) =>
        ReadableParents is var (child, keys) && row.WithoutCasts() == child
        && Array.Exists(keys, key => KeyLink.FollowsForReading(rule, key));

    /// <summary>Gives each concrete type of a hierarchy its own test.</summary>
    private Expression ByType(IEntityType entity, Expression row, Func<ProtectedType, Expression, Expression> test)
    {
        Expression TestOf(IEntityType exact) =>
            scope.Rules.For(exact) is { } type ? test(type, row.To(exact.ClrType)) : Constant(true);
        int PoliciesOf(IEntityType type) => scope.Rules.For(type)?.Policy.Policies.Length ?? 0;

        // A subtype has all the policies of its base type. Where none adds one, one test serves them all.
        IEntityType[] concrete = [.. entity.GetConcreteDerivedTypesInclusive()];
        if (concrete.All(type => PoliciesOf(type) == PoliciesOf(entity)))
        {
            return TestOf(entity);
        }

        return Any(concrete.Select(type => AndAlso(IsExactly(type, entity, row), TestOf(type))));
    }
}

using System.Diagnostics;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;
using static Behalf.Conditions.ExpressionTrees;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Writes the condition of one rule as a predicate.</summary>
/// <param name="scope">The query.</param>
/// <param name="declared">Knows the paths from the rule's own parameter.</param>
/// <param name="row">The row that the rule is applied to.</param>
/// <param name="relations">Reads the rows that it is related to.</param>
internal sealed class ConditionSql(QueryScope scope, MemberResolver declared, RowBinding row, RelationSql relations)
{
    private readonly SubtypeCasts _casts = new(declared, scope.Parameters);

    /// <summary>Under a negation the predicate is never NULL. Elsewhere NULL counts as false anyway.</summary>
    public Expression Build(Condition condition, bool negated) => condition switch
    {
        Condition.Both both => AndAlso(Build(both.Left, negated), Build(both.Right, negated)),
        Condition.Either either => OrElse(Build(either.Left, negated), Build(either.Right, negated)),
        Condition.Not negation => Not(Build(negation.Operand, negated: true)),
        Condition.Gate gate => scope.Parameters.Gate(gate.Value),
        Condition.Some some => Some(some, negated),
        Condition.SomeListed listed => scope.Parameters.AnyOf(listed, () => Build(listed.Where, negated)),
        Condition.RowTest test => RowTest(test.Test, negated),
        _ => throw new UnreachableException(),
    };

    private Expression Some(Condition.Some some, bool negated)
    {
        if (_casts.SucceedOn(some.Source) is not { } isOfType)
        {
            return Constant(false);
        }

        LambdaExpression test = Lambda(Build(some.Where, negated: false), some.Item);
        Expression AnyPasses(Expression items)
        {
            // The search of a list column may become an operator on arrays, which is NULL where the column is.
            Expression any = Linq(nameof(Enumerable.Any), [some.Item.Type], items, test);
            return negated && declared.MemberAt(some.Source) is not INavigationBase ? NullLogic.NeverNull(any) : any;
        }

        Expression source = WithTables(row.Bind(some.Source));
        return AndAlso(relations.ReadPaths(row.Bind(isOfType)), relations.Exists(source, AnyPasses));
    }

    private Expression RowTest(Expression test, bool negated)
    {
        test = new ConvertedFlags(declared).Apply(test);
        test = new EnumNumbers(declared, scope.Model).Apply(test);
        test = new ScaledValues(declared).Apply(test);
        test = new PackedMoments(declared).Apply(test);
        test = row.Bind(_casts.Apply(test));
        test = new NullLogic(scope).Apply(test, negated);
        test = new ProviderForms(scope).Apply(test);
        return WithTables(relations.ReadPaths(test));
    }

    private Expression WithTables(Expression test) => test.Rewrite(node =>
        RuleForms.TableReadBy(node) is { } table
            ? new EntityQueryRootExpression(scope.Model.FindEntityType(table)!)
            : null);
}

using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Combines a type's rules into the predicates of one query.</summary>
internal sealed class RuleSql(ModelRules rules, QueryCompilationContext compilation, QueryTranslationPreprocessor provider, bool isSqlite)
{
    private readonly ActorParameters _parameters = new(compilation);

    public Expression Allows(IEntityType entity, Expression row, Access[] parts) => Prepare(entity, row, subject =>
        rules.Guards(entity) ? OrElse(_parameters.IsSystem(entity.ClrType), AllowsAnyType(entity, subject, parts)) : Constant(true));

    public Expression Holds(IEntityType entity, Expression row, int rule) => Prepare(entity, row, subject => Test(rules.ForSaving(entity)!, subject, rule));

    public Expression FieldAllows(IEntityType entity, Expression row, RuleKind kind, string field) => Prepare(entity, row, subject => !rules.Guards(entity) ? Constant(true) : OrElse(
        _parameters.IsSystem(entity.ClrType),
        ByType(entity, subject, (exact, typed) => rules.For(exact) is { } type
            ? type.Rules.OnField(kind, field).Aggregate<int, Expression>(Constant(true), (all, rule) => AndAlso(all, Test(type, typed, rule)))
            : Constant(true))));

    private Expression AllowsAnyType(IEntityType entity, Expression subject, Access[] parts) => ByType(entity, subject, (exact, typed) => AllowsExactly(exact, typed, parts));

    /// <summary>Gives each concrete type of a hierarchy its own test.</summary>
    private static Expression ByType(IEntityType entity, Expression subject, Func<IEntityType, Expression, Expression> test)
    {
        IEntityType[] concrete = [.. entity.GetConcreteDerivedTypesInclusive()];
        return concrete.Length == 1 && concrete[0] == entity
            ? test(entity, subject)
            : concrete.Aggregate<IEntityType, Expression>(Constant(false), (any, type) => OrElse(any, AndAlso(
                type.GetDirectlyDerivedTypes().Aggregate<IEntityType, Expression>(
                    type == entity ? Constant(true) : TypeIs(subject, type.ClrType),
                    (exactly, below) => AndAlso(exactly, Not(TypeIs(subject, below.ClrType)))),
                test(type, subject.To(type.ClrType)))));
    }

    private Expression AllowsExactly(IEntityType entity, Expression row, Access[] parts)
    {
        Expression all = Constant(true);
        if (rules.For(entity) is not { } type)
        {
            return all;
        }

        foreach (Access part in parts)
        {
            Expression granted = Constant(false);
            foreach ((int index, Rule rule) in type.Rules.Rules.Index().Where(rule => rule.Item.Governs(part)))
            {
                Expression test = Test(type, row, index);
                granted = rule.Grants ? OrElse(granted, test) : granted;
                all = rule.Grants ? all : AndAlso(all, rule.Kind == RuleKind.Deny ? Not(test) : test);
            }

            all = AndAlso(all, granted);
        }

        return all;
    }

    private Expression Test(ProtectedType type, Expression row, int rule) =>
        new ConditionSql(compilation.Model, _parameters, type.Rules.Rules[rule].Test.Parameters[^1], row, isSqlite, AllowsAnyType)
            .Build(type.Rules.ConditionOf(rule), negated: type.Rules.Rules[rule].Kind == RuleKind.Deny);

    /// <summary>Has the provider prepare the predicate as it would any other, with the app's filters off, so that rules see the data as stored.</summary>
    private Expression Prepare(IEntityType entity, Expression row, Func<Expression, Expression> predicate)
    {
        Expression table = Call(
            typeof(EntityFrameworkQueryableExtensions), nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters), [entity.ClrType], new EntityQueryRootExpression(entity));
        var all = (MethodCallExpression)provider.Process(RuleMarkers.Apply(nameof(Queryable.All), table, predicate));
        if (all is not { Arguments: [EntityQueryRootExpression, UnaryExpression { Operand: LambdaExpression prepared }] })
        {
            throw new PolicyException([$"A rule of {entity.ShortName()} reads a relation in a way that cannot become SQL. Use plain paths, Any and All."]);
        }

        return prepared.Body.Replace(prepared.Parameters[0], row);
    }
}

using System.Linq.Expressions;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>What a host's policies are made from.</summary>
/// <param name="Rules">The scenario's rules.</param>
/// <param name="Mapping">The scenario's mapping.</param>
/// <param name="ForcesLocks">Whether to add a rule that always holds but that only the database can judge.</param>
internal sealed record HostPlan(RuleBook Rules, Mapping Mapping, bool ForcesLocks);

/// <summary>Declares a plan to Behalf, through the calls that an app makes.</summary>
internal sealed class GeneratedPolicy<TRow> : Policy<Member, TRow>
    where TRow : Row
{
    private readonly Mapping _mapping;

    public GeneratedPolicy(HostPlan host)
    {
        _mapping = host.Mapping;
        PolicyPlan plan = host.Rules.Policies.Single(policy => policy.Type == typeof(TRow));
        plan.Rules.FindAll(rule => !rule.IsImplied).ForEach(Declare);
        if (host.ForcesLocks)
        {
            Require((me, row) => DbFunctionsExtensions.Like(null!, "anything", "%"));
        }

        if (plan.Stamps)
        {
            StampOnCreate(row => row.CreatedBy, me => me.Id);
            StampOnSave(row => row.UpdatedBy, me => me.Id);
            StampOnSave(row => row.UpdatedAt);
        }

        if (plan.TrimsHistory)
        {
            KeepHistory().Except(row => row.Flag, row => row.Hits).Mask(row => row.Stage);
        }
        else if (plan.KeepsHistory)
        {
            KeepHistory();
        }
    }

    private static Access AccessOf(RulePlan plan) => plan.Accesses.Aggregate((all, one) => all | one);

    private static Expression<Func<Member, TRow, bool>> TestOf(RulePlan plan) =>
        (Expression<Func<Member, TRow, bool>>)plan.Clause.On(typeof(TRow));

    private static Expression<Func<TRow, bool>> TestOfRow(RulePlan plan) =>
        (Expression<Func<TRow, bool>>)plan.Clause.On(typeof(TRow), withActor: false);

    private void Declare(RulePlan plan)
    {
        switch (plan.Verb)
        {
            case Verb.Follow or Verb.PartOf:
                FollowParent(plan);
                break;
            case Verb.RequireOfChange:
                RequireOfChange((Expression<Func<Member, TRow, TRow, bool>>)plan.Clause.OnChange(typeof(TRow)));
                break;
            case Verb.DeletedWhen:
                DeletedWhen(TestOfRow(plan)).With([.. plan.Named.Select(Path)]);
                break;
            case Verb.MayNameHiddenRow:
                Field(Path(plan.Field!)).MayNameHiddenRow();
                break;
            case Verb.MayNameHiddenRowIf:
                Field(Path(plan.Field!)).MayNameHiddenRowIf(TestOf(plan));
                break;
            case Verb.ReadableIf:
                Field(Path(plan.Field!)).ReadableIf(TestOf(plan));
                break;
            case Verb.WritableIf:
                Field(Path(plan.Field!)).WritableIf(TestOf(plan));
                break;
            case var _ when plan.BeforeChange:
                DeclareRowRule(plan).BeforeChange();
                break;
            default:
                DeclareRowRule(plan);
                break;
        }
    }

    private Rule DeclareRowRule(RulePlan plan) => plan.Verb switch
    {
        Verb.Require => Require(TestOf(plan)),
        Verb.Deny => Deny(AccessOf(plan), TestOf(plan)),
        Verb.Allow => Allow(AccessOf(plan), TestOf(plan)),
        Verb.AllowUpdateOf => AllowUpdateOf(Paths(plan.Named), TestOf(plan)),
        _ => AllowAnyone(AccessOf(plan), TestOfRow(plan)),
    };

    private void FollowParent(RulePlan plan)
    {
        Kind parent = Kind.Of(typeof(TRow)).Parent!;
        Action<RulePlan> follow = parent.Name switch
        {
            nameof(Org) => FollowParent<Org>,
            nameof(Project) => FollowParent<Project>,
            _ => FollowParent<Doc>,
        };
        follow(plan);
    }

    private void FollowParent<TParent>(RulePlan plan)
        where TParent : class
    {
        ParameterExpression row = Expression.Parameter(typeof(TRow), "row");
        var navigation = Expression.Lambda<Func<TRow, TParent?>>(Expression.Property(row, typeof(TParent).Name), row);
        Action declare = plan switch
        {
            { Verb: Verb.PartOf, ByType: true } => () => PartOf<TParent>(),
            { Verb: Verb.PartOf } => () => PartOf(navigation),
            { FollowsForSome: true, ByType: true } => () => Follow<TParent>(AccessOf(plan)),
            { FollowsForSome: true } => () => Follow(navigation, AccessOf(plan)),
            { ByType: true } => () => Follow<TParent>(),
            _ => () => Follow(navigation),
        };
        declare();
    }

    private Expression<Func<TRow, object?>> Path(string field) => Paths([field]);

    /// <summary><c>row => row.A</c>, or <c>row => new { row.A, row.B }</c>.</summary>
    private Expression<Func<TRow, object?>> Paths(string[] fields)
    {
        ParameterExpression row = Expression.Parameter(typeof(TRow), "row");
        Expression[] values = [.. fields.Select(field => Expression.Convert(Read(row, field), typeof(object)))];
        Type pair = new { A = new object(), B = new object() }.GetType();
        Expression body = values is [var only] ? only : Expression.New(pair.GetConstructors()[0], values, pair.GetProperties());
        return Expression.Lambda<Func<TRow, object?>>(body, row);
    }

    private Expression Read(Expression row, string field)
    {
        Type shadowType = field == "Tenant" ? typeof(int?) : _mapping.KeyOf(1)[0].GetType();
        return Fields.IsShadow(field) && typeof(TRow).GetProperty(field) is null
            ? Expression.Call(typeof(EF), nameof(EF.Property), [shadowType], row, Expression.Constant(field))
            : field.Split('.').Aggregate(row, Expression.Property);
    }
}

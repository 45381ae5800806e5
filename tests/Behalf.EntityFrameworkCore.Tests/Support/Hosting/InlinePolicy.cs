using System.Linq.Expressions;

namespace Behalf.Tests;

/// <summary>A policy that a test declares in place.</summary>
public sealed class InlinePolicy<TRow> : Policy<Member, TRow>
    where TRow : class
{
    public InlinePolicy(Action<InlinePolicy<TRow>> declare) => declare(this);

    public Rule AllowAll() => Allow((me, row) => true);

    public Rule Allow(Expression<Func<Member, TRow, bool>> test) => Allow(Access.All, test);

    public Rule Deny(Expression<Func<Member, TRow, bool>> test) => Deny(Access.All, test);

    public Rule Allow(Access access, Expression<Func<Member, TRow, bool>> test) => base.Allow(access, test);

    public Rule Deny(Access access, Expression<Func<Member, TRow, bool>> test) => base.Deny(access, test);

    public void Follow<TParent>(Expression<Func<TRow, TParent?>> parent)
        where TParent : class => base.Follow(parent);

    public void Follow<TParent>(Expression<Func<TRow, TParent?>> parent, Access access)
        where TParent : class => base.Follow(parent, access);

    public void Follow<TParent>(Access? access = null)
        where TParent : class => base.Follow<TParent>(access);

    public void PartOf<TParent>(Expression<Func<TRow, TParent?>> parent)
        where TParent : class => base.PartOf(parent);

    public void PartOf<TParent>()
        where TParent : class => base.PartOf<TParent>();

    public Rule Require(Expression<Func<Member, TRow, bool>> test) => base.Require(test);

    public Rule AllowAnyone(Access access, Expression<Func<TRow, bool>> test) => base.AllowAnyone(access, test);

    public Rule AllowUpdateOf(Expression<Func<TRow, object?>> fields, Expression<Func<Member, TRow, bool>> test) =>
        base.AllowUpdateOf(fields, test);

    public Rule RequireOfChange(Expression<Func<Member, TRow, TRow, bool>> test) => base.RequireOfChange(test);

    public SoftDeleteRules<TRow> DeletedWhen(Expression<Func<TRow, bool>> test) => base.DeletedWhen(test);

    public new void StampOnSave<TValue>(Expression<Func<TRow, TValue>> field) => base.StampOnSave(field);

    public new FieldRules<Member, TRow> Field(Expression<Func<TRow, object?>> field) => base.Field(field);

    public new HistoryRules<TRow> KeepHistory() => base.KeepHistory();

    public new void StampOnCreate<TValue>(Expression<Func<TRow, TValue>> field) => base.StampOnCreate(field);

    public new void StampOnCreate<TValue>(Expression<Func<TRow, TValue>> field, Func<Member, TValue> value) => base.StampOnCreate(field, value);

    public new void StampOnSave<TValue>(Expression<Func<TRow, TValue>> field, Func<Member, TValue> value) => base.StampOnSave(field, value);
}

public static class InlinePolicyExtensions
{
    public static BehalfBuilder<Member> With<TRow>(this BehalfBuilder<Member> behalf, Action<InlinePolicy<TRow>> declare)
        where TRow : class
    {
        behalf.Services.AddSingleton(declare);
        return behalf.AddPolicy<InlinePolicy<TRow>>();
    }
}

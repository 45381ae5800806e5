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

    public FieldRules<Member, TRow> On(Expression<Func<TRow, object?>> field) => Field(field);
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
